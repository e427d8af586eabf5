#include "io/plot/trace.h"

#include <algorithm>
#include <utility>

namespace sigmill {

void PointPool::open_bucket(const TracePoint& point) {
  points_.push_back(point);
  if (width_ == 0) return;
  const double origin = measure(points_.front().x);
  const double end = origin + (std::floor((measure(point.x) - origin) / width_) + 1) * width_;
  bucket_end_ = std::max(logarithmic_ ? std::exp(end) : end, std::nextafter(point.x, HUGE_VAL));
}

void PointPool::widen() {
  const double range = measure(points_.back().x) - measure(points_.front().x);
  width_ = std::max({2 * width_, range / static_cast<double>(columns_), 1e-300});
  for (const TracePoint& point : std::exchange(points_, {})) merge(point);
}

std::vector<TracePoint> PointPool::take() {
  if (points_.size() > 1) points_.back().x = last_x_;
  return std::move(points_);
}

}  // namespace sigmill
