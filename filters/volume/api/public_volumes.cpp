// The functions of <sigmill/filters/volume.h>.
#include <cmath>

#include "filters/rank/order.h"
#include "filters/volume/median.h"
#include "filters/volume/restore/deconvolution.h"
#include "filters/volume/whole_volume.h"

namespace sigmill {
namespace {

template <class T>
volume::LinearRules public_rules(const ImageFilterOptions& options) {
  return {.type = std::is_same_v<T, double> ? SampleType::f64 : SampleType::f32,
          .border = options.border,
          .method = static_cast<LinearMethod>(options.method),
          .integer_bits = std::is_integral_v<T> ? std::numeric_limits<T>::digits : 0};
}

volume::Weights copied_weights(VolumeView<const double> kernel) {
  volume::check_volume(kernel, "the kernel");
  if (kernel.channels != 1) throw Error("the kernel has several channels; give one");
  volume::Weights weights{volume::sides_of(kernel.size), {}};
  for (std::size_t row = 0; row < kernel.size.depth * kernel.size.height; ++row) {
    const double* first = kernel.plane(row / kernel.size.height).row(row % kernel.size.height);
    weights.values.insert(weights.values.end(), first, first + kernel.size.width);
  }
  if (std::ranges::all_of(weights.values, [](double tap) { return std::isfinite(tap); })) return weights;
  throw Error("the kernel holds a value that is not finite; replace it");
}

/// Calls `body` on each sample of one channel, in order.
template <class T, class Body>
void for_each_voxel(VolumeView<T> view, std::size_t channel, Body body) {
  for (std::size_t row = 0; row < view.size.depth * view.size.height; ++row) {
    T* first = view.plane(row / view.size.height).row(row % view.size.height) + channel;
    for (std::size_t x = 0; x < view.size.width; ++x) body(first[x * view.channels]);
  }
}

}  // namespace

template <Rankable T>
void mean_volume(VolumeView<const T> in, FilteredVolume<T> out, VolumeSize window, const ImageFilterOptions& options,
                 const Executor& executor) {
  const volume::Shape shape = volume::checked_shape(in, out);
  filter_whole(box_filter(shape, volume::sides_of(window), public_rules<T>(options)), in, out, executor);
}

template <Rankable T>
void gaussian_volume(VolumeView<const T> in, FilteredVolume<T> out, std::array<double, 3> sigmas,
                     const ImageFilterOptions& options, const Executor& executor) {
  const volume::Shape shape = volume::checked_shape(in, out);
  if (!std::ranges::all_of(sigmas, [](double sigma) { return sigma >= 0; })) throw Error("a sigma must be at least 0");
  const volume::Sides window{gaussian_size(sigmas[0]), gaussian_size(sigmas[1]), gaussian_size(sigmas[2])};
  filter_whole(gaussian_filter(shape, window, sigmas, public_rules<T>(options)), in, out, executor);
}

template <Rankable T>
void convolve_volume(VolumeView<const T> in, FilteredVolume<T> out, VolumeView<const double> kernel,
                     const ImageFilterOptions& options, const Executor& executor) {
  const volume::Shape shape = volume::checked_shape(in, out);
  const auto weights = std::make_shared<volume::Weights>(copied_weights(kernel));
  std::ranges::reverse(weights->values);
  filter_whole(general_filter(shape, weights, ConvolutionMode::same, public_rules<T>(options)), in, out, executor);
}

template <Rankable T>
void median_volume(VolumeView<const T> in, std::type_identity_t<VolumeView<T>> out, VolumeSize window,
                   const MedianFilterOptions& options, const Executor& executor) {
  const volume::Shape shape = volume::checked_shape(in, out);
  const WindowShape outline = options.shape == MedianShape::disk ? WindowShape::disk : WindowShape::square;
  const volume::Ranking ranking{{volume::sides_of(window), outline}, options.percentile, options.border, options.nan};
  filter_whole(median_filter(shape, ranking), in, out, executor);
}

template <Rankable T>
void deconvolve_volume(VolumeView<const T> in, FilteredVolume<T> out, VolumeView<const double> psf,
                       const DeconvolutionOptions& options, const Executor& executor) {
  using Real = std::remove_pointer_t<decltype(out.data)>;
  const volume::Sides sides = volume::checked_shape(in, out).sides;
  const volume::Psf prepared(copied_weights(psf), options.method);
  check_deconvolution(sides, prepared.weights.sides, options);
  Buffer<Real> values(in.size.width * in.size.height * in.size.depth);
  for (std::size_t channel = 0; channel < in.channels; ++channel) {
    for_each_voxel(in, channel, [to = values.data()](T value) mutable { *to++ = value; });
    deconvolve(values.span(), sides, prepared, options, executor);
    for_each_voxel(out, channel, [from = values.data()](Real& value) mutable { value = *from++; });
  }
}

#define SIGMILL_INSTANTIATE_VOLUMES(T)                                                                        \
  template void mean_volume<T>(VolumeView<const T>, FilteredVolume<T>, VolumeSize, const ImageFilterOptions&, \
                               const Executor&);                                                              \
  template void gaussian_volume<T>(VolumeView<const T>, FilteredVolume<T>, std::array<double, 3>,             \
                                   const ImageFilterOptions&, const Executor&);                               \
  template void convolve_volume<T>(VolumeView<const T>, FilteredVolume<T>, VolumeView<const double>,          \
                                   const ImageFilterOptions&, const Executor&);                               \
  template void median_volume<T>(VolumeView<const T>, VolumeView<T>, VolumeSize, const MedianFilterOptions&,  \
                                 const Executor&);                                                            \
  template void deconvolve_volume<T>(VolumeView<const T>, FilteredVolume<T>, VolumeView<const double>,        \
                                     const DeconvolutionOptions&, const Executor&);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_VOLUMES)

}  // namespace sigmill
