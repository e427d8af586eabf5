// The input that one tile of a filter's output needs. Algorithms pull it a row at a time, so that converting samples
// and padding columns happen in the first-level cache, and no algorithm is compiled once for each sample type.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "filters/core/rows.h"
#include "filters/core/sample_type.h"

namespace sigmill {

inline void fetch_bytes(const void* start, std::size_t bytes) {
  for (std::size_t at = 0; at < bytes; at += kAlignment)
    __builtin_prefetch(static_cast<const std::byte*>(start) + at, 0, 2);
}

/// The columns from `left` to `left + width` of some rows. They may reach past either end of those.
struct Patch {
  std::span<const void* const> rows;
  SampleType type = SampleType::f32;
  std::size_t row_width = 0;  ///< The pixels that each of `rows` holds.
  std::size_t channels = 1;
  Border border = Border::zero;
  std::int64_t left = 0;
  std::size_t width = 0;

  std::size_t height() const { return rows.size(); }
  std::size_t row_samples() const { return width * channels; }

  Patch crop(std::size_t x, std::size_t y, std::size_t new_width, std::size_t new_height) const {
    return {rows.subspan(y, new_height),         type,     row_width, channels, border,
            left + static_cast<std::int64_t>(x), new_width};
  }

  /// The columns of the rows that it reads: its own, and those that its border may mirror.
  Patch source() const;

  /// Writes row_samples() values. T is float or double.
  template <class T>
  void copy_row(std::size_t y, T* to) const;

  /// The row where it lies if it needs neither conversion nor padding, else a copy in `scratch`.
  template <class T>
  const T* row(std::size_t y, T* scratch) const;

  /// Asks memory for a row, if there is one. The CPU does not foresee the jump from one to the next.
  void fetch_row(std::size_t y) const;

  /// One sample, slowly.
  double at(std::size_t x, std::size_t y, std::size_t channel) const;

  /// No sample has a greater magnitude. It is not finite if one of them is not.
  double peak() const;
};

/// Pixels in memory of their own, for the steps between a patch and its result.
template <class T>
class OwnedPatch {
 public:
  OwnedPatch(std::size_t width, std::size_t height, std::size_t channels)
      : samples_(width * height * channels), view_{samples_.data(), width, height, channels} {
    for (std::size_t y = 0; y < height; ++y) rows_.push_back(view_.row(y));
  }
  explicit OwnedPatch(const Patch& patch) : OwnedPatch(patch.width, patch.height(), patch.channels) {
    for (std::size_t y = 0; y < view_.height; ++y) patch.copy_row(y, view_.row(y));
  }

  std::span<T> samples() { return samples_; }
  ImageView<T> view() { return view_; }
  Patch patch() const {
    return {rows_, sample_type_of<T>(), view_.width, view_.channels, Border::zero, 0, view_.width};
  }

 private:
  Buffer<T> samples_;
  ImageView<T> view_;
  std::vector<const void*> rows_;
};

}  // namespace sigmill
