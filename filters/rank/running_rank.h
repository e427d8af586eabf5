// The running median of a signal, and its like for any percentile. Results are input values, untouched, and are the
// same bytes on every method, SIMD level and executor. T is uint8_t, uint16_t, float or double.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "filters/rank/rank_filter.h"
#include "filters/rank/running_kernels.h"

namespace sigmill {

/// An immutable plan that threads can share. It picks a method, and cuts a signal into pieces that stay in cache.
/// Making one allocates nothing large.
template <class T>
class RunningRank {
 public:
  /// Throws Error for a window that is empty, past the limit or not 1 high, or a percentile outside 0 to 100.
  explicit RunningRank(const RankWindow& window, RankMethod method = RankMethod::automatic);

  const RankWindow& window() const { return window_; }
  std::string_view method_name() const;

  /// Calls for fewer frames than this spend much of their time on the margins.
  std::size_t efficient_frames() const;

  /// The most memory that a call with this many results allocates, on any executor.
  std::size_t scratch_bytes(std::size_t frames, std::size_t channels) const;

  /// `in` has window().left() and right() interleaved frames more than `out`. Its first `absent` frames, at most
  /// left(), count as not there.
  void filter(std::span<const T> in, std::size_t channels, std::size_t absent, std::span<T> out,
              const Executor& executor = {}) const;

 private:
  class Worker;
  struct Pieces;

  Pieces cut(std::size_t frames, std::size_t channels) const;

  RankWindow window_;
  std::size_t rank_ = 0;  ///< In a window that has no gap.
  rank::RunningKernels<T> kernels_ = rank::running_kernels<T>();
  typename rank::RunningKernels<T>::Network network_ = nullptr;
  bool in_lanes_ = false;
  std::shared_ptr<const rank::TileMethod<T>> selection_;  ///< Only for RankMethod::select.
};

}  // namespace sigmill
