// As for images: a kernel's gain changes the colour but not the opacity, and one with no gain leaves each voxel its own
// alpha. The work is in double precision, because the division magnifies errors where little is opaque.
#include "filters/volume/linear.h"

namespace sigmill::volume {
namespace {

OwnedPiece premultiplied(const Slab& in, std::size_t alpha) {
  const Shape shape{in.shape().sides, in.shape().channels, SampleType::f64};
  OwnedPiece weighted(shape, in.planes(), in.rows());
  for (std::int64_t z = in.planes().begin; z < in.planes().end; ++z) {
    for (std::int64_t y = in.rows().begin; y < in.rows().end; ++y) {
      double* row = weighted.piece().row<double>(z, y);
      in.read(z, y, {0, shape.sides.width}, row);
      for (std::size_t i = 0; i < shape.row_samples(); i += shape.channels) {
        const double opacity = row[i + alpha];
        for (double& value : std::span(row + i, shape.channels)) value = opacity == 0 ? 0 : value * opacity;
        row[i + alpha] = opacity;
      }
    }
  }
  return weighted;
}

template <class T>
void divide_by_alpha(const SlabFilter& filter, const Slab& in, const Piece& sums, std::size_t alpha, double gain,
                     const Piece& out) {
  const Sides shift{filter.window.width / 2 - filter.before.width, filter.window.height / 2 - filter.before.height,
                    filter.window.depth / 2 - filter.before.depth};
  Buffer<double> own(out.row_samples());
  for (std::int64_t z = out.planes.begin; z < out.planes.end; ++z) {
    for (std::int64_t y = out.rows.begin; y < out.rows.end; ++y) {
      in.read(z + shift.depth, y + shift.height, {shift.width, shift.width + filter.output.sides.width}, own.data());
      const double* from = sums.row<double>(z, y);
      T* to = out.row<T>(z, y);
      for (std::size_t i = 0; i < own.size(); i += out.channels) {
        const double opacity = gain != 0 ? from[i + alpha] / gain : own[i + alpha];
        for (std::size_t c = i; c < i + out.channels; ++c) to[c] = static_cast<T>(opacity <= 0 ? 0 : from[c] / opacity);
        to[i + alpha] = static_cast<T>(std::max(opacity, 0.0));
      }
    }
  }
}

}  // namespace

SlabFilter weighted_by_alpha(const Shape& input, const LinearRules& rules, double gain,
                             const std::function<SlabFilter(const Shape&, const LinearRules&)>& make) {
  LinearRules plain = rules;
  plain.type = SampleType::f64;
  plain.integer_bits = 0;
  plain.alpha.reset();
  const SlabFilter inner = make({input.sides, input.channels, SampleType::f64}, plain);
  SlabFilter filter = inner;
  filter.output.type = rules.type;
  const Sides held{inner.output.sides.width + inner.window.width, inner.piece_rows + inner.window.height,
                   2 * inner.piece_planes + inner.window.depth};
  filter.piece_bytes += held.volume() * static_cast<double>(input.channels * sizeof(double));
  filter.apply = [inner, rules, gain](const Slab& in, const Piece& out, const Executor& executor) {
    const OwnedPiece weighted = premultiplied(in, *rules.alpha);
    const OwnedPiece sums(inner.output, out.planes, out.rows);
    inner.apply(weighted.as_slab(in.border()), sums.piece(), executor);
    visit_float(rules.type, [&]<class T>() { divide_by_alpha<T>(inner, in, sums.piece(), *rules.alpha, gain, out); });
  };
  return filter;
}

}  // namespace sigmill::volume
