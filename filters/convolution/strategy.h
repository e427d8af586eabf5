// Which algorithm a linear filter runs, and on what tiles. A cost model decides, with no trial runs and no look at the
// number of threads, so that the same data always gives the same bytes.
#pragma once

#include <cstddef>
#include <optional>

#include "filters/convolution/kernel.h"
#include "filters/core/sample_type.h"

namespace sigmill {

/// What the user may ask for. A mean's direct method is by sums.
enum class LinearMethod { automatic, fft, direct };

struct ImageSize {
  std::size_t width = 1;
  std::size_t height = 1;
};

struct Workload {
  KernelShape kernel;
  std::optional<ImageSize> image;  ///< The output's size. Nothing for a signal, which is one row of any length.
  std::size_t channels = 1;
  SampleType type = SampleType::f32;  ///< Of the result: f32 or f64.
  LinearMethod method = LinearMethod::automatic;
};

enum class Algorithm { direct, sums, separable_fft, tile_fft };

struct Strategy {
  Algorithm algorithm = Algorithm::direct;
  ImageSize tile;            ///< Output pixels that are made in one go.
  ImageSize transform;       ///< The FFT's points: samples along a row, and rows.
  std::size_t channels = 1;  ///< Filtered at once: all of them, or one after another.

  bool by_fft() const { return algorithm == Algorithm::separable_fft || algorithm == Algorithm::tile_fft; }
};

Strategy choose_strategy(const Workload& work);

}  // namespace sigmill
