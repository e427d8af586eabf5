// The second half of a 2-D transform: down the columns of a matrix of any height.
#pragma once

#include <optional>

#include "filters/fft/complex_line.h"

namespace sigmill::fft {

template <class T>
class AnyColumns {
 public:
  AnyColumns(std::size_t height, std::size_t width) : height_(height), width_(width) {
    const Factorization<T> factorization = plan_columns<T>(height, width);
    if (factorization.cost != kImpossible) {
      in_lanes_.emplace(factorization, width);
    } else {
      line_ = ComplexLine<T>::make(height);
    }
  }

  std::size_t scratch_values() const {
    return in_lanes_ ? in_lanes_->scratch_values() : copied_values() + line_->scratch_values();
  }

  /// `out` may be `in`.
  void run(const T* in, T* out, Twist<T> twist, Workspace<T> work) const {
    if (in_lanes_) return in_lanes_->transform(in, twist.sign, twist, out, work);
    const std::size_t bytes = 2 * width_ * height_ * sizeof(T);
    share_out(divide_up(width_, kBand), bytes, scratch_values(), work,
              [&](std::size_t from, std::size_t to, T* scratch) {
                for (std::size_t band = from; band < to; ++band) run_band(in, out, band * kBand, twist, scratch);
              });
  }

 private:
  /// Where no pass takes the height, columns are copied out as lines, this many at once to use whole cache lines.
  static constexpr std::size_t kBand = 8;

  std::size_t copied_values() const { return whole_lines<T>(2 * height_ * std::min(kBand, width_)); }

  void run_band(const T* in, T* out, std::size_t first, Twist<T> twist, T* lines) const {
    const std::size_t count = std::min(kBand, width_ - first);
    const auto in_matrix = [&](std::size_t x, std::size_t y) { return 2 * (y * width_ + first + x); };
    const auto in_line = [&](std::size_t x, std::size_t y) { return lines + 2 * (x * height_ + y); };
    for (std::size_t y = 0; y < height_; ++y) {
      for (std::size_t x = 0; x < count; ++x) std::copy_n(in + in_matrix(x, y), 2, in_line(x, y));
    }
    for (std::size_t x = 0; x < count; ++x)
      line_->run_one(in_line(x, 0), in_line(x, 0), twist, {lines + copied_values(), {}});
    for (std::size_t y = 0; y < height_; ++y) {
      for (std::size_t x = 0; x < count; ++x) std::copy_n(in_line(x, y), 2, out + in_matrix(x, y));
    }
  }

  std::size_t height_;
  std::size_t width_;
  std::optional<Columns<T>> in_lanes_;
  std::unique_ptr<const ComplexLine<T>> line_;
};

}  // namespace sigmill::fft
