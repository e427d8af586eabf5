// Keeps the peaks of a stream of any length in a bounded number of buckets. When they are all full, neighbours merge
// and a bucket covers twice as many rows. A maximum is exact, so nothing depends on how the stream was cut.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace sigmill {

/// The larger of the two, where NaN means that there is no value. It has no branch, so loops of it are vectorised.
template <class T>
T peak_of(T peak, T value) {
  const T known = std::isnan(peak) ? value : peak;
  return value > known ? value : known;
}

template <class T>
void raise_peaks(T* peaks, const T* values, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) peaks[i] = peak_of(peaks[i], values[i]);
}

template <class T>
class PeakPool {
 public:
  static constexpr T kNothing = std::numeric_limits<T>::quiet_NaN();

  /// Each bucket has `lanes` peaks. There are at most two buckets for each of the plot's `columns`.
  PeakPool(std::size_t lanes, int columns, std::optional<std::int64_t> length)
      : lanes_(lanes), columns_(columns), step_(std::max<std::int64_t>(length.value_or(0) / columns, 1)) {
    peaks_.reserve(std::min(length ? *length / step_ + 1 : 2 * columns_, 2 * columns_) * lanes_);
    peaks_.resize(lanes_, kNothing);
  }

  std::int64_t rows() const { return rows_; }

  /// The bucket that the next rows belong to, and how many more it takes.
  std::span<T> open() { return std::span(peaks_).last(lanes_); }
  std::size_t room() const { return step_ - rows_ % step_; }

  /// Counts rows, at least one and at most room(), whose peaks are in the open bucket.
  void advance(std::size_t rows) {
    rows_ += static_cast<std::int64_t>(rows);
    if (rows_ % step_ != 0) return;
    if (rows_ / step_ == 2 * columns_) merge_neighbours();
    peaks_.resize(peaks_.size() + lanes_, kNothing);
  }

  /// The peaks of one of `count` equal parts of the stream, which must have rows. A bucket belongs to the part that
  /// holds its middle, and a part without one repeats the bucket that it lies in.
  std::vector<T> part(std::int64_t index, std::int64_t count) const {
    const std::int64_t buckets = (rows_ + step_ - 1) / step_;
    const auto edge = [&](std::int64_t i) {
      return i == count ? buckets : (2 * i * rows_ + count * step_ - 1) / (2 * count * step_);
    };
    std::int64_t first = edge(index);
    std::int64_t end = edge(index + 1);
    if (first >= end) {
      first = (2 * index + 1) * rows_ / (2 * count * step_);
      end = first + 1;
    }
    std::vector<T> peaks(lanes_, kNothing);
    for (std::int64_t bucket = first; bucket < end; ++bucket)
      raise_peaks(peaks.data(), &peaks_[bucket * lanes_], lanes_);
    return peaks;
  }

 private:
  void merge_neighbours() {
    for (std::int64_t bucket = 0; bucket < columns_; ++bucket) {
      T* pair = &peaks_[2 * bucket * lanes_];
      raise_peaks(pair + lanes_, pair, lanes_);
      std::copy_n(pair + lanes_, lanes_, &peaks_[bucket * lanes_]);
    }
    peaks_.resize(columns_ * lanes_);
    step_ *= 2;
  }

  std::size_t lanes_;
  std::int64_t columns_;
  std::int64_t step_;
  std::int64_t rows_ = 0;
  std::vector<T> peaks_;
};

}  // namespace sigmill
