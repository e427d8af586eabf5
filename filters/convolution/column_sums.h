// The row between the two passes of a filter that goes down first.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "filters/convolution/box_ops.h"
#include "filters/convolution/patch.h"

namespace sigmill {

/// One row of sums down a patch's columns. Only the image's own columns are summed; the border copies their sums.
template <class T>
class ColumnSums {
 public:
  explicit ColumnSums(const Patch& in) : source_(in.source()) {
    const auto length = static_cast<std::int64_t>(in.row_width);
    const std::int64_t right = in.left + static_cast<std::int64_t>(in.width);
    const std::int64_t end = source_.left + static_cast<std::int64_t>(source_.width);
    first_ = std::min(in.left, source_.left);
    pixels_ = round_up(std::max(right, end) - first_ + 1, kIntegralGroup);
    sums_ = Buffer<T>((pixels_ + 2 * kIntegralGroup) * in.channels, T{0});
    const auto pad = [&](std::int64_t x) {
      const auto from = border_index(x, length, in.border);
      for (std::size_t c = 0; from && c < in.channels; ++c) copies_.emplace_back(at(*from) + c, at(x) + c);
    };
    for (std::int64_t x = in.left; x < std::min<std::int64_t>(0, right); ++x) pad(x);
    for (std::int64_t x = std::max(length, in.left); x < right; ++x) pad(x);
  }

  /// The columns to be summed, and where their sums go.
  const Patch& source() const { return source_; }
  T* sums() { return at(source_.left); }

  void fill_border() {
    for (const auto& [from, to] : copies_) *to = *from;
  }

  /// The sums of the image's column x.
  T* at(std::int64_t x) { return sums_.data() + (x - first_ + kIntegralGroup) * source_.channels; }

  /// All the columns, laid out as IntegerBoxOps::integrate wants them.
  T* all() { return at(first_); }
  std::size_t pixels() const { return pixels_; }

 private:
  Patch source_;
  std::int64_t first_ = 0;
  std::size_t pixels_ = 0;
  Buffer<T> sums_;
  std::vector<std::pair<const T*, T*>> copies_;
};

}  // namespace sigmill
