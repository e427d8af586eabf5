// One axis of a separable kernel, arranged so that neighbouring outputs share their loads.
//
// A block is kBlockVectors vectors of output that lie `pitch` samples apart. Taps that lie the same distance apart meet
// the same vectors of input, one place further on, so a run of n such taps loads kBlockVectors + n − 1 vectors and not
// n times kBlockVectors. Down a column all taps are a row apart; along a row it is those a vector's lanes apart.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "filters/convolution/canvas.h"

namespace sigmill {

inline constexpr std::size_t kBlockVectors = 8;  ///< Enough sums in flight to hide a multiply-add's latency.
inline constexpr std::size_t kLongestRun = 4;    ///< With the sums, their weights still fit 16 registers.
inline constexpr std::size_t kLongestFold = 2;

struct TapRun {
  std::size_t offset = 0;  ///< Of the first tap's input, in samples.
  std::size_t mirror = 0;  ///< In a folded run, the same for the last tap's twin.
  std::array<float, kLongestRun> weights{};
};

struct SlidingTaps {
  std::size_t pitch = 0;
  std::array<std::vector<TapRun>, kLongestRun> runs;  ///< By their length less one.
  /// Runs of a symmetric kernel: the two inputs that have one weight are added first, which halves the multiplications.
  std::array<std::vector<TapRun>, kLongestFold> folds;
};

/// A row that will be needed soon. It is asked for bit by bit, so that memory works while the sums are made.
struct RowAhead {
  const std::byte* start;
  std::size_t sample_bytes;
};

/// Filters `count` samples along a row; `count` is at least kBlockVectors pitches. Both rows ahead are as long.
void slide_across(const SlidingTaps& taps, const float* in, float* out, std::size_t count,
                  const std::array<RowAhead, 2>& ahead);

/// Makes kBlockVectors rows. Those of `in` and of `out` are a pitch apart, and hold whole vectors.
void slide_down(const SlidingTaps& taps, const float* in, float* out, std::size_t count);

}  // namespace sigmill
