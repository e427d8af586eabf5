// Filters for volumes: means, convolution, medians and deconvolution. An image is a volume of depth 1.
//
//   const sigmill::VolumeView<const std::uint16_t> in{stack.data(), {512, 512, 64}};
//   sigmill::median_volume(in, {clean.data(), in.size}, {3, 3, 3});
//
// Each channel is filtered alone. Windows are centred, may be larger than the data, and reach size / 2 back if they are
// even. Results do not depend on the executor. The output has the input's size and channels, and must not overlap it.
// A wrong argument throws sigmill::Error.
#pragma once

#include <sigmill/filters/convolution.h>
#include <sigmill/filters/median.h>

#include <array>
#include <type_traits>

namespace sigmill {

struct VolumeSize {
  std::size_t width = 1;
  std::size_t height = 1;
  std::size_t depth = 1;

  bool operator==(const VolumeSize&) const = default;
};

/// Voxels that someone else owns, with their channels interleaved.
template <class T>
struct VolumeView {
  T* data = nullptr;
  VolumeSize size{};
  std::size_t channels = 1;
  std::size_t stride = 0;        ///< Samples from one row to the next; 0 means width × channels.
  std::size_t plane_stride = 0;  ///< From one plane to the next; 0 means height × stride.

  ImageView<T> plane(std::size_t z) const {
    const std::size_t row = stride != 0 ? stride : size.width * channels;
    return {data + z * (plane_stride != 0 ? plane_stride : size.height * row), size.width, size.height, channels, row};
  }
  operator VolumeView<const T>() const { return {data, size, channels, stride, plane_stride}; }
};

/// Where a linear filter puts what it makes of T: doubles of doubles, and else floats.
template <class T>
using FilteredVolume = VolumeView<std::conditional_t<std::is_same_v<T, double>, double, float>>;

/// In these two, a window leaves out NaN, which stays where it was.
template <Rankable T>
void mean_volume(VolumeView<const T> in, FilteredVolume<T> out, VolumeSize window,
                 const ImageFilterOptions& options = {}, const Executor& executor = {});

/// The sigmas are along x, y and z, and may be 0. The window reaches 4 sigma to each side.
template <Rankable T>
void gaussian_volume(VolumeView<const T> in, FilteredVolume<T> out, std::array<double, 3> sigmas,
                     const ImageFilterOptions& options = {}, const Executor& executor = {});

/// The kernel has finite taps in one channel, and is flipped along every axis. A NaN spreads over just the windows that
/// hold it.
template <Rankable T>
void convolve_volume(VolumeView<const T> in, FilteredVolume<T> out, VolumeView<const double> kernel,
                     const ImageFilterOptions& options = {}, const Executor& executor = {});

/// As MedianFilter; a disk is a ball. The window's height × depth may be up to 32,768.
template <Rankable T>
void median_volume(VolumeView<const T> in, std::type_identity_t<VolumeView<T>> out, VolumeSize window,
                   const MedianFilterOptions& options = {}, const Executor& executor = {});

enum class Deconvolution {
  richardson_lucy,  ///< It starts from the input, and takes negative values of either for 0.
  wiener,           ///< The spectrum times conj(H) / (|H|² + balance).
};

enum class DeconvolutionBorder { mirror, wrap, zero };

struct DeconvolutionOptions {
  Deconvolution method = Deconvolution::richardson_lucy;
  std::size_t iterations = 30;
  double balance = 0.01;
  DeconvolutionBorder border = DeconvolutionBorder::mirror;
};

/// The point spread function has one channel and no side longer than the input's. It is centred at size / 2, and
/// scaled to sum to 1. A value of the input that is not finite counts as unknown, and stays.
template <Rankable T>
void deconvolve_volume(VolumeView<const T> in, FilteredVolume<T> out, VolumeView<const double> psf,
                       const DeconvolutionOptions& options = {}, const Executor& executor = {});

}  // namespace sigmill
