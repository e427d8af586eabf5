// The cross-correlation of two signals that need not fit in memory: sum over n of a[n + lag] · b[n], for a range of
// lags.
//
// Both are cut into blocks, whose spectra wait in a store. A block of lags is the sum of the products of all pairs of
// blocks that lie so far apart. Those sums are made for a stripe of bins at a time, so that each spectrum is read once.
#pragma once

#include <functional>
#include <memory>

#include "filters/core/buffer.h"
#include "filters/resample/stretch.h"

namespace sigmill {

/// Room for values that are written once, in order, and then read at any place by any thread.
struct FloatStore {
  std::function<void(std::span<const float>)> append;
  std::function<void(std::size_t first, std::span<float>)> read;
};

struct StoredSignal {
  std::int64_t length = 0;
  /// Fills its span with one plane's samples from `first` on, all of which exist.
  std::function<void(std::size_t plane, std::int64_t first, std::span<float>)> read;
};

/// Gets the sums of the lags from `first` on. The calls follow each other without a gap.
using TakeLags = std::function<void(std::int64_t first, std::span<const float> sums)>;

/// About the most memory that correlate_stored() takes beside its stores, for signals up to this length.
std::uint64_t long_correlation_bytes(std::int64_t length);

/// The sums run over all `planes` too. The stores hold about twice as many values as both signals and the lags.
void correlate_stored(const StoredSignal& a, const StoredSignal& b, std::size_t planes, FrameRange lags,
                      const std::function<FloatStore()>& make_store, const TakeLags& take, const Executor& executor);

}  // namespace sigmill
