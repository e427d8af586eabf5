// Runs a filter on a caller's volume, for the public functions.
#pragma once

#include <sigmill/filters/volume.h>

#include "filters/core/view_checks.h"
#include "filters/volume/slab.h"

namespace sigmill::volume {

/// A side past all limits stays past them.
inline Sides sides_of(VolumeSize size) {
  const auto side = [](std::size_t value) { return static_cast<std::int64_t>(std::min(value, std::size_t{1} << 60)); };
  return {side(size.width), side(size.height), side(size.depth)};
}

template <class T>
void check_volume(VolumeView<T> view, const std::string& name) {
  if (view.size.depth == 0) throw Error(name + " is empty; give it a depth");
  check_view(view.plane(0), name);
  if (view.plane_stride == 0 || view.plane_stride >= view.size.width * view.channels) return;
  throw Error(name + " has a plane stride shorter than its rows; count the stride in samples");
}

/// Throws Error unless the two go together.
template <class In, class Out>
Shape checked_shape(VolumeView<const In> in, VolumeView<Out> out) {
  check_volume(in, "the input");
  check_volume(out, "the output");
  if (in.size != out.size || in.channels != out.channels) {
    throw Error("the input is " + spell(sides_of(in.size)) + " with " + std::to_string(in.channels) +
                " channels, and the output " + spell(sides_of(out.size)) + " with " + std::to_string(out.channels) +
                "; make them equal");
  }
  const auto lies_before = [](auto a, auto b) {
    const auto last = a.plane(a.size.depth - 1);
    return std::less_equal<const void*>()(last.row(last.height - 1) + last.width * last.channels, b.data);
  };
  for (std::size_t i = 0; !lies_before(in, out) && !lies_before(out, in) && i < in.size.depth * in.size.depth; ++i)
    check_apart(in.plane(i / in.size.depth), out.plane(i % in.size.depth));
  return {sides_of(in.size), in.channels, sample_type_of<In>()};
}

template <class In, class Out>
void filter_whole(const SlabFilter& filter, VolumeView<const In> in, VolumeView<Out> out, const Executor& executor) {
  const Sides sides = filter.output.sides;
  std::vector<const void*> rows(in.size.depth * in.size.height);
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row] = in.plane(row / in.size.height).row(row % in.size.height);
  const Shape shape{sides_of(in.size), in.channels, sample_type_of<In>()};
  const std::size_t bands = divide_up(sides.height, filter.piece_rows);
  executor.for_each(bands * divide_up(sides.depth, filter.piece_planes), [&](std::size_t index) {
    const auto z = static_cast<std::int64_t>(index / bands) * filter.piece_planes;
    const auto y = static_cast<std::int64_t>(index % bands) * filter.piece_rows;
    Piece piece{{z, std::min(z + filter.piece_planes, sides.depth)},
                {y, std::min(y + filter.piece_rows, sides.height)},
                out.size.width,
                out.channels,
                {},
                out.plane(0).stride};
    for (std::int64_t at = z; at < piece.planes.end; ++at) piece.starts.push_back(out.plane(at).row(y));
    const Interval planes = filter.planes_for(piece.planes, shape.sides);
    const Interval held = filter.rows_for(piece.rows, shape.sides);
    std::vector<const void*> pointers;
    for (std::int64_t at = planes.begin; at < planes.end; ++at) {
      const auto first = rows.begin() + at * shape.sides.height + held.begin;
      pointers.insert(pointers.end(), first, first + held.size());
    }
    filter.apply({shape, filter.border, planes, held, std::move(pointers)}, piece, {});
  });
}

}  // namespace sigmill::volume
