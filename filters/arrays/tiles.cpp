#include "filters/arrays/tiles.h"

#include <algorithm>

namespace sigmill::nd {
namespace {

constexpr std::size_t kMostChannels = 16;
constexpr std::size_t kShortestRow = 64;
constexpr std::size_t kMarginsPerSide = 4;

template <class SizeOf>
Sizes steps_of(const Geometry& geometry, const SizeOf& size_of_axis) {
  Sizes steps(geometry.axes.size(), geometry.channels);
  for (std::size_t axis = steps.size() - 1; axis > 0; --axis) steps[axis - 1] = steps[axis] * size_of_axis(axis);
  return steps;
}

template <class T>
class TileCopier {
 public:
  TileCopier(const Geometry& geometry, const Tile& tile, const Sizes& in_steps, std::size_t bytes, Loader<T> loader)
      : geometry_(geometry), tile_(tile), in_steps_(in_steps), bytes_(bytes), loader_(loader) {}

  void copy(std::size_t index, const std::byte* from, T* to) const {
    const Geometry::Axis& axis = geometry_.axes[index];
    const bool is_last = index + 1 == geometry_.axes.size();
    const std::int64_t first = static_cast<std::int64_t>(tile_.start[index]) - axis.before;
    const auto count = static_cast<std::int64_t>(tile_.size[index] + axis.size - 1);
    const auto length = static_cast<std::int64_t>(axis.in);
    const std::size_t step = tile_.steps[index];
    for (std::int64_t i = 0; i < count;) {
      const std::int64_t at = first + i;
      const std::int64_t run = is_last && at >= 0 && at < length ? std::min(count - i, length - at) : 1;
      const std::optional<std::int64_t> source = extended_index(at, length, axis.extension);
      if (!source) {
        std::fill_n(to + i * step, step, static_cast<T>(geometry_.constant));
      } else if (is_last) {
        loader_(from + *source * step * bytes_, run * step, to + i * step);
      } else {
        copy(index + 1, from + *source * in_steps_[index] * bytes_, to + i * step);
      }
      i += run;
    }
  }

 private:
  const Geometry& geometry_;
  const Tile& tile_;
  const Sizes& in_steps_;
  std::size_t bytes_;
  Loader<T> loader_;
};

/// Counts on in C order, and is false once it has wrapped round.
template <class Step, class End>
bool advance_index(Sizes& index, const Step& step, const End& end) {
  for (std::size_t axis = index.size(); axis-- > 0; index[axis] = 0) {
    index[axis] += step(axis);
    if (index[axis] < end(axis)) return true;
  }
  return false;
}

}  // namespace

Geometry::Geometry(const Dense& in, const Dense& out, const Windows& windows) : constant(0) {
  if (in.shape.size() != windows.axes.size() || out.shape.size() != windows.axes.size())
    throw Error("the input, the windows and the result must have the same number of axes");
  for (std::size_t index = 0; index < windows.axes.size(); ++index) {
    const Axis axis{windows.axes[index], in.shape[index], out.shape[index]};
    if (axis.size == 0 || (axis.in == 0 && axis.out > 0)) throw Error("a window has no samples");
    if (axis.is_plain() && axis.in == 1) continue;
    if (axis.is_plain() && !axes.empty() && axes.back().is_plain()) {
      axes.back().out = axes.back().in *= axis.in;
    } else {
      axes.push_back(axis);
    }
    if (!axis.is_plain() && axis.extension == Extension::constant) constant = windows.constant;
  }
  if (axes.empty()) axes.emplace_back();
  if (axes.size() > 1 && axes.back().is_plain() && axes.back().in > 0 && axes.back().in <= kMostChannels) {
    channels = axes.back().in;
    axes.pop_back();
  }
}

std::size_t Geometry::area() const {
  std::size_t samples = 1;
  for (const Axis& axis : axes) samples *= axis.size;
  return samples;
}

Tiling::Tiling(const Geometry& geometry, std::size_t most_values)
    : geometry_(geometry),
      sides_(geometry.axes.size()),
      in_steps_(steps_of(geometry, [&](std::size_t axis) { return geometry.axes[axis].in; })),
      out_steps_(steps_of(geometry, [&](std::size_t axis) { return geometry.axes[axis].out; })) {
  std::ranges::transform(geometry.axes, sides_.begin(), &Geometry::Axis::out);
  if (product_of(sides_) == 0) return;
  // The side that is the most times as long as it needs to be is halved.
  const Sizes corner(sides_.size());
  for (most_values_ = tile_at(corner).values; most_values_ > most_values; most_values_ = tile_at(corner).values) {
    std::size_t longest = 0;
    std::size_t most_times = 0;
    for (std::size_t axis = 0; axis < sides_.size(); ++axis) {
      const std::size_t least = std::max(kMarginsPerSide * (geometry.axes[axis].size - 1),
                                         axis + 1 == sides_.size() ? kShortestRow : std::size_t{1});
      if (sides_[axis] / least <= most_times) continue;
      most_times = sides_[axis] / least;
      longest = axis;
    }
    if (most_times < 2) break;
    sides_[longest] = divide_up(sides_[longest], 2);
  }
}

bool Tiling::works_in_place() const {
  return std::ranges::equal(geometry_.axes, sides_, [](const Geometry::Axis& axis, std::size_t side) {
    return axis.is_plain() || side == axis.out;
  });
}

Tile Tiling::tile_at(const Sizes& start) const {
  Tile tile{start, sides_, {}, 0};
  for (std::size_t axis = 0; axis < start.size(); ++axis)
    tile.size[axis] = std::min(sides_[axis], geometry_.axes[axis].out - start[axis]);
  const auto padded = [&](std::size_t axis) { return tile.size[axis] + geometry_.axes[axis].size - 1; };
  tile.steps = steps_of(geometry_, padded);
  tile.values = tile.steps[0] * padded(0);
  return tile;
}

void Tiling::for_each(const std::function<void(const Tile&)>& body) const {
  if (most_values_ == 0) return;
  Sizes start(sides_.size());
  do {
    body(tile_at(start));
  } while (advance_index(
      start, [&](std::size_t axis) { return sides_[axis]; },
      [&](std::size_t axis) { return geometry_.axes[axis].out; }));
}

void Tiling::for_each_index(const Tile& tile, std::size_t axes,
                            const std::function<void(std::size_t, std::size_t)>& body) const {
  const std::size_t corner =
      std::inner_product(tile.start.begin(), tile.start.end(), out_steps_.begin(), std::size_t{0});
  Sizes index(axes);
  do {
    body(std::inner_product(index.begin(), index.end(), tile.steps.begin(), std::size_t{0}),
         std::inner_product(index.begin(), index.end(), out_steps_.begin(), corner));
  } while (
      advance_index(index, [](std::size_t /*axis*/) { return 1; }, [&](std::size_t axis) { return tile.size[axis]; }));
}

Sizes Tiling::offsets(const Tile& tile) const {
  Sizes offsets(geometry_.area());
  std::size_t known = 1;
  for (std::size_t axis = sides_.size(); axis-- > 0; known *= geometry_.axes[axis].size) {
    for (std::size_t i = known; i < known * geometry_.axes[axis].size; ++i)
      offsets[i] = offsets[i - known] + tile.steps[axis];
  }
  return offsets;
}

template <class T>
void Tiling::load(const Tile& tile, const Dense& in, Loader<T> loader, T* padded) const {
  TileCopier<T>(geometry_, tile, in_steps_, bytes_of(in.element), loader).copy(0, in.at(0), padded);
}

template void Tiling::load(const Tile&, const Dense&, Loader<std::uint8_t>, std::uint8_t*) const;
template void Tiling::load(const Tile&, const Dense&, Loader<std::uint16_t>, std::uint16_t*) const;
template void Tiling::load(const Tile&, const Dense&, Loader<std::int32_t>, std::int32_t*) const;
template void Tiling::load(const Tile&, const Dense&, Loader<float>, float*) const;
template void Tiling::load(const Tile&, const Dense&, Loader<double>, double*) const;

}  // namespace sigmill::nd
