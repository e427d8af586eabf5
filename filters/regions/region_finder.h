// Finds and measures the connected regions of a mask or a volume that arrives row by row. Pixels touch by side or
// corner. Each run of pixels joins the regions of the runs that it touches in a union-find forest, and measurements
// add up by run (He, Chao and Suzuki 2008). It holds a row, or a plane, of runs, the regions that are still open, and
// those that started after the first open one.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <limits>

#include "filters/regions/runs.h"

namespace sigmill {

struct RegionShape {
  struct Along {
    double sum = 0;  ///< Of its pixels' coordinates.
    std::int32_t first = 0;
    std::int32_t last = 0;
  };
  std::uint64_t order = 0;  ///< How many regions were started before it.
  std::int64_t area = 0;
  Along x, y, z;
};

/// Of the values under a region in one channel, without NaN.
struct RegionValues {
  std::int64_t count = 0;
  double sum = 0;
  double min = INFINITY;
  double max = -INFINITY;

  void add(const RegionValues& other) {
    *this = {count + other.count, sum + other.sum, std::min(min, other.min), std::max(max, other.max)};
  }
};

struct RegionRules {
  bool volume = false;
  std::int64_t min_area = 1;
  std::size_t channels = 0;  ///< Of the values to measure.
  bool labels = false;       ///< Whether paint_row() and labels() will be called.
};

class RegionFinder {
 public:
  /// Gets the regions in the order of their first pixels.
  using Take = std::function<void(const RegionShape&, std::span<const RegionValues>)>;

  RegionFinder(const RegionRules& rules, Take take) : rules_(rules), take_(std::move(take)) {}

  void add_row(std::span<const std::uint8_t> mask);

  /// Adds a channel's values under the latest row, which lie `stride` apart.
  template <class T>
  void measure_row(std::size_t channel, const T* values, std::size_t stride) {
    using Sum = std::conditional_t<std::is_integral_v<T>, std::int64_t, double>;
    for (const PixelRun& run : row_) {
      std::int64_t count = 0;
      Sum sum = 0;
      using Limits = std::numeric_limits<T>;
      T min = Limits::has_infinity ? Limits::infinity() : Limits::max();
      T max = Limits::has_infinity ? -Limits::infinity() : Limits::lowest();
      for (std::size_t at = run.begin * stride; at < run.end * stride; at += stride) {
        const T value = values[at];
        if (std::is_floating_point_v<T> && std::isnan(value)) continue;
        ++count;
        sum += value;
        min = std::min(min, value);
        max = std::max(max, value);
      }
      values_[run.region * rules_.channels + channel].add({count, double(sum), double(min), double(max)});
    }
  }

  /// The latest row, as indices into labels().
  void paint_row(std::span<std::uint32_t> row) const;

  /// In a volume, after each plane.
  void end_plane();

  void finish();

  /// After finish(): for each index that was painted, its region's number from 1, or 0 if that was too small.
  std::vector<std::uint32_t> labels() &&;

  std::size_t bytes() const;

 private:
  struct PlaneRuns {
    std::vector<PixelRun> runs;
    std::vector<std::size_t> starts = {0};  // Of each row, and the end.
  };

  std::uint32_t root_of(std::uint32_t region);
  std::uint32_t join(std::uint32_t a, std::uint32_t b);
  void join_row_to(std::span<const PixelRun> others);
  std::uint32_t start_region(const PixelRun& run);
  void settle(std::span<PixelRun> frontier);
  void give_first();

  RegionRules rules_;
  Take take_;
  std::int32_t y_ = 0;
  std::int32_t z_ = 0;
  std::vector<PixelRun> row_;
  std::vector<PixelRun> above_;
  PlaneRuns plane_;
  PlaneRuns behind_;

  // By region, in the order of their starts. A root is the earliest of its tree.
  std::vector<std::uint32_t> parents_;
  std::deque<RegionShape> shapes_;
  std::deque<RegionValues> values_;
  std::vector<RegionValues> first_values_;
  std::size_t settled_ = 0;  // How many were left by the last settle().

  // By painted index, which is RegionShape::order + 1.
  std::vector<std::uint32_t> joined_to_ = {0};
  std::vector<std::uint32_t> labels_ = {0};
  std::uint64_t started_ = 0;
  std::uint32_t given_ = 0;
};

}  // namespace sigmill
