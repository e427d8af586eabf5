// Convolution of signals, and linear filters for images, directly or by FFT, whichever is cheaper.
//
//   const sigmill::Convolution<float> reverb(impulse_response);
//   std::vector<float> wet(reverb.output_size(dry.size()));
//   reverb.apply(dry, wet);
//
// A plan keeps its own copy of the kernel, never changes, is cheap to copy, and may be used by many threads at once.
// Results do not depend on the executor. Input and output must not overlap. A wrong argument throws sigmill::Error.
#pragma once

#include <sigmill/filters/core.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

namespace sigmill {

/// Which part of the convolution of n samples with k taps is kept. The first three are SciPy's.
enum class ConvolutionMode {
  full,    ///< All n + k − 1.
  same,    ///< The n in the middle.
  valid,   ///< The |n − k| + 1 where one lies wholly inside the other.
  causal,  ///< The first n.
};

enum class ConvolutionMethod { automatic, fft, direct };

struct ConvolutionOptions {
  ConvolutionMode mode = ConvolutionMode::full;
  Border border = Border::zero;
  ConvolutionMethod method = ConvolutionMethod::automatic;
};

/// Convolves signals of one channel and any length with one kernel. T is float or double. A NaN spreads over just the
/// windows that hold it.
template <std::floating_point T>
class Convolution {
 public:
  /// From 1 to 2^28 finite taps.
  explicit Convolution(std::span<const T> kernel, const ConvolutionOptions& options = {});

  /// An empty input has an empty output.
  std::size_t output_size(std::size_t input_size) const;

  /// `out` holds output_size(in.size()) samples.
  void apply(std::span<const T> in, std::span<T> out, const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

struct ImageFilterOptions {
  Border border = Border::mirror;
  ConvolutionMethod method = ConvolutionMethod::automatic;
};

/// Filters images of any size, each channel alone. Windows are centred, and an even one reaches size / 2 back.
class ImageFilter {
 public:
  /// In these, a window leaves out NaN, which stays where it was.
  static ImageFilter mean(std::size_t width, std::size_t height, const ImageFilterOptions& options = {});
  static ImageFilter gaussian(std::size_t width, std::size_t height, double sigma_across, double sigma_down,
                              const ImageFilterOptions& options = {});

  /// A Gaussian whose window reaches 4 sigma to each side.
  static ImageFilter gaussian(double sigma, const ImageFilterOptions& options = {});

  /// Convolves with finite taps in one channel: the kernel is flipped both ways, unlike in cv::filter2D. A NaN spreads
  /// over just the windows that hold it.
  static ImageFilter convolution(ImageView<const double> kernel, const ImageFilterOptions& options = {});

  /// `out` has the width, height and channels of `in`. Integer results are rounded, ties to even, and clipped.
  void apply(ImageView<const std::uint8_t> in, ImageView<std::uint8_t> out, const Executor& executor = {}) const;
  void apply(ImageView<const std::uint8_t> in, ImageView<float> out, const Executor& executor = {}) const;
  void apply(ImageView<const std::uint16_t> in, ImageView<std::uint16_t> out, const Executor& executor = {}) const;
  void apply(ImageView<const std::uint16_t> in, ImageView<float> out, const Executor& executor = {}) const;
  void apply(ImageView<const float> in, ImageView<float> out, const Executor& executor = {}) const;
  void apply(ImageView<const double> in, ImageView<double> out, const Executor& executor = {}) const;

 private:
  struct Plan;
  explicit ImageFilter(Plan plan);
  std::shared_ptr<const Plan> plan_;
};

}  // namespace sigmill
