#include "filters/arrays/floats.h"

#include "filters/arrays/kernels.h"
#include "filters/convolution/linear_filter.h"

namespace sigmill::nd {
namespace {

constexpr std::size_t kFewestPlaneValues = 4096;
constexpr std::size_t kPaddedPlaneValues = std::size_t{1} << 22;

using Axis = Geometry::Axis;

/// Rows that are filtered alone are signals if they are long, and else an image.
bool has_lines(const Geometry& geometry) {
  const std::size_t rank = geometry.axes.size();
  return rank == 1 || (geometry.axes[rank - 2].is_plain() && geometry.axes.back().out >= kFewestPlaneValues);
}

template <class T>
FilterDesign design_for(const Geometry& geometry, const Kernel& kernel, std::optional<ImageSize> image) {
  FilterDesign design{.work = {kernel.shape, image, geometry.channels, sample_type_of<T>()}};
  if (kernel.shape.form == KernelShape::Form::box) design.rules.nan = NanPolicy::propagate;
  return design;
}

/// Only the blocks at the ends are copied.
template <class T>
void filter_lines(const Geometry& geometry, const T* in, Kernel kernel, T* out) {
  const Axis& x = geometry.axes.back();
  const std::size_t channels = geometry.channels;
  const FilterDesign design = design_for<T>(geometry, kernel, std::nullopt);
  const std::size_t block = design.strategy().tile.width;
  const LinearFilter filter(design, {std::move(kernel)});
  const auto length = static_cast<std::int64_t>(x.in);
  for (std::size_t line = 0; line < (geometry.axes.size() > 1 ? geometry.axes[0].in : 1); ++line) {
    const T* samples = in + line * x.in * channels;
    for (std::size_t first = 0; first < x.out; first += block) {
      const std::size_t results = std::min(block, x.out - first);
      const std::int64_t start = static_cast<std::int64_t>(first) - x.before;
      const auto count = static_cast<std::int64_t>(results + x.size - 1);
      const bool inside = start >= 0 && start + count <= length;
      Buffer<T> padded(inside ? 0 : count * channels, static_cast<T>(geometry.constant));
      for (std::int64_t i = 0; i < count && !inside; ++i) {
        const auto source = extended_index(start + i, length, x.extension);
        for (std::size_t c = 0; source && c < channels; ++c) padded[i * channels + c] = samples[*source * channels + c];
      }
      filter.apply<T>({inside ? samples + start * channels : padded.data(), count * channels},
                      {out + (line * x.out + first) * channels, results * channels});
    }
  }
}

/// LinearFilter supplies the left and right borders, and the rows above and below cost a pointer each.
template <class T>
void filter_rows_in_place(const Geometry& geometry, const T* in, Kernel kernel, T* out) {
  const Axis& x = geometry.axes.back();
  const Axis& y = geometry.axes[geometry.axes.size() - 2];
  FilterDesign design = design_for<T>(geometry, kernel, ImageSize{x.out, y.out});
  design.border = x.is_plain() ? Border::zero : static_cast<Border>(x.extension);
  design.left = x.before;
  const LinearFilter filter(design, {std::move(kernel)});
  const std::size_t row_values = x.in * geometry.channels;
  const Buffer<T> constants(row_values, static_cast<T>(geometry.constant));
  std::vector<const T*> rows(y.out + y.size - 1);
  for (std::size_t plane = 0; plane < (geometry.axes.size() > 2 ? geometry.axes[0].in : 1); ++plane) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const auto source =
          extended_index(static_cast<std::int64_t>(row) - y.before, static_cast<std::int64_t>(y.in), y.extension);
      rows[row] = source ? in + (plane * y.in + *source) * row_values : constants.data();
    }
    filter.apply(RowView<T>{rows, x.in, geometry.channels},
                 ImageView<T>{out + plane * y.out * x.out * geometry.channels, x.out, y.out, geometry.channels});
  }
}

template <class T>
void filter_padded_planes(const Geometry& geometry, const Dense& in, Kernel kernel, T* out) {
  const std::size_t rank = geometry.axes.size();
  const Axis& x = geometry.axes[rank - 1];
  const Axis& y = geometry.axes[rank - 2];
  const FilterDesign design = design_for<T>(geometry, kernel, ImageSize{x.out, y.out});
  const LinearFilter filter(design, {std::move(kernel)});
  const Tiling tiling(geometry, kPaddedPlaneValues);
  Buffer<T> padded(tiling.most_values());
  tiling.for_each([&](const Tile& tile) {
    tiling.load<T>(tile, in, copy_elements<T>, padded.data());
    const std::size_t width = tile.size[rank - 1];
    const std::size_t height = tile.size[rank - 2];
    tiling.for_each_index(tile, rank - 2, [&](std::size_t from, std::size_t to) {
      const ImageView<const T> plane{&padded[from], width + x.size - 1, height + y.size - 1, geometry.channels};
      filter.apply(pad_rows(plane, 0, 0, Border::zero).view(),
                   ImageView<T>{out + to, width, height, geometry.channels, x.out * geometry.channels});
    });
  });
}

}  // namespace

bool suits_planes(const Geometry& geometry, const Dense& in, const Dense& out) {
  const std::size_t rank = geometry.axes.size();
  if (in.element != out.element || in.element < Element::f32 || geometry.area() == 1) return false;
  if (rank > 3 || (rank == 3 && !geometry.axes[0].is_plain())) return false;
  if (in.element == Element::f32 && std::isinf(static_cast<float>(geometry.constant))) return false;
  return geometry.channels * geometry.axes.back().out * (rank > 1 ? geometry.axes[rank - 2].out : 1) >=
         kFewestPlaneValues;
}

void filter_planes(const Geometry& geometry, const Dense& in, Kernel kernel, const Dense& out) {
  const Axis& x = geometry.axes.back();
  const bool has_border =
      x.extension < Extension::constant || (x.extension == Extension::constant && geometry.constant == 0);
  visit_float(in.element == Element::f32 ? SampleType::f32 : SampleType::f64, [&]<class T>() {
    const T* from = static_cast<const T*>(in.data);
    T* to = static_cast<T*>(out.data);
    if (has_lines(geometry)) return filter_lines(geometry, from, std::move(kernel), to);
    if (x.is_plain() || (has_border && x.before >= 0 && static_cast<std::size_t>(x.before) < x.size))
      return filter_rows_in_place(geometry, from, std::move(kernel), to);
    filter_padded_planes(geometry, in, std::move(kernel), to);
  });
}

}  // namespace sigmill::nd
