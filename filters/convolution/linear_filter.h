// A linear filter for signals and images. It cuts its output into tiles on a fixed grid, pairs channels with kernels,
// and weights colour by alpha; window_sums.h makes the sums of each tile.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "filters/convolution/window_sums.h"

namespace sigmill {

/// All about a filter but its weights, so that it can be planned before those are made.
struct FilterDesign {
  Workload work;            ///< Its channels are the output's.
  std::size_t kernels = 1;  ///< One for all channels, or one for each. An input of one channel then feeds them all.
  SumRules rules;
  Border border = Border::zero;      ///< To the left and right of an image.
  std::size_t left = 0;              ///< The columns of that border which the first output's window covers.
  std::optional<std::size_t> alpha;  ///< The channel that weights the others. It needs a single kernel.

  Strategy strategy() const;

  /// Whether integers in and out give just what rounding the floats would, with none clipped.
  bool rounds_alike() const;

  /// For people: "separable FFT, blocks of 512x256, single precision".
  std::string describe() const;

  /// The most memory that the filter holds, and that the work on one tile needs.
  std::uint64_t table_bytes() const;
  std::uint64_t tile_bytes() const;
};

/// Threads can share it. T is float or double, as the design says.
class LinearFilter {
 public:
  LinearFilter(const FilterDesign& design, std::vector<Kernel> kernels);

  /// Makes `out` from an image's rows, which include the margins above and below. It may be of integers if the
  /// input is, and there is one separable kernel or box, and no alpha.
  template <class In, class T>
  void apply(RowView<In> in, ImageView<T> out, const Executor& executor = {}) const {
    const std::vector<const void*> rows(in.rows.begin(), in.rows.end());
    const auto left = -static_cast<std::int64_t>(design_.left);
    const std::size_t width = out.width + design_.work.kernel.width - 1;
    const Patch whole{rows, sample_type_of<In>(), in.width, in.channels, design_.border, left, width};
    if constexpr (std::is_integral_v<T>) {
      apply_rounded(whole, Canvas(out), executor);
    } else {
      apply_tiles(whole, 0, out, executor);
    }
  }

  /// Makes `out` from a signal's frames, which include both margins. A mean leaves out the first `absent` frames,
  /// which must be zeros.
  template <class T>
  void apply(std::span<const T> frames, std::span<T> out, std::size_t absent = 0, const Executor& executor = {}) const {
    if (out.empty()) return;
    const ImageView<T> result{out.data(), out.size() / design_.work.channels, 1, design_.work.channels};
    const std::size_t length = result.width + design_.work.kernel.width - 1;
    const void* const row[] = {frames.data()};
    apply_tiles({row, sample_type_of<T>(), length, frames.size() / length, Border::zero, 0, length}, absent, result,
                executor);
  }

 private:
  void apply_rounded(const Patch& in, const Canvas& out, const Executor& executor) const;
  template <class T>
  void apply_tiles(const Patch& in, std::size_t absent, ImageView<T> out, const Executor& executor) const;
  template <class T>
  void apply_by_channel(const Patch& in, std::size_t absent, ImageView<T> out) const;
  template <class T>
  void apply_to_stereo(const Patch& in, std::size_t absent, ImageView<T> out) const;
  template <class T>
  void apply_with_alpha(const Patch& in, std::size_t alpha, ImageView<T> out) const;

  FilterDesign design_;
  Strategy strategy_;
  std::deque<WindowSums> sums_;  // For each kernel.
  double gain_ = 1;              // Of the first.
};

}  // namespace sigmill
