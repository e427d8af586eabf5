// A plane without its mean, under a Hann window, and scaled to about ±1 so that no product leaves the range of floats.
#pragma once

#include <algorithm>
#include <numbers>
#include <vector>

#include "filters/core/rows.h"
#include "filters/registration/row_sums.h"

namespace sigmill::registration {

class TaperedPlane {
 public:
  /// The rows and their pointers must outlive it.
  explicit TaperedPlane(RowView<float> values)
      : values_(values), across_(hann(values.width)), down_(hann(values.rows.size())) {
    RowSurvey all;
    for (std::size_t y = 0; y < values.rows.size(); ++y) {
      const RowSurvey row = survey_row({values.rows[y], values.width});
      all = {all.count + row.count, all.sum + row.sum, std::min(all.min, row.min), std::max(all.max, row.max)};
    }
    if (!(all.min < all.max)) return;
    mean_ = std::clamp(static_cast<float>(all.sum / all.count), all.min, all.max);
    scale_ = 1 / std::max(all.max / 2 - all.min / 2, std::numeric_limits<float>::min());
  }

  const RowView<float>& values() const { return values_; }
  bool is_constant() const { return scale_ == 0; }

  /// Returns the row's sum of squares.
  double copy_row(std::size_t y, float* to) const {
    return taper_row(values_.rows[y], mean_, across_, scale_ * down_[y], to);
  }

 private:
  /// Taken at the middles of the pixels, so that none is lost.
  static std::vector<float> hann(std::size_t size) {
    std::vector<float> window(size);
    for (std::size_t i = 0; i < size; ++i) {
      window[i] = static_cast<float>(std::pow(std::sin(std::numbers::pi * (double(i) + 0.5) / double(size)), 2));
    }
    return window;
  }

  RowView<float> values_;
  std::vector<float> across_;
  std::vector<float> down_;
  float mean_ = 0;
  float scale_ = 0;
};

}  // namespace sigmill::registration
