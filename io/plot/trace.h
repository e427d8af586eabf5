// The points of a line, for a stream of any length whose places rise.
#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace sigmill {

/// The lowest and the highest value near a place. NaN is a gap.
struct TracePoint {
  double x = 0;
  double low = NAN;
  double high = NAN;
};

struct Trace {
  std::string label;
  std::size_t channel = 0;
  std::size_t colour = 0;
  std::vector<TracePoint> points;
};

/// Keeps every point until there are two for each of the plot's columns. Then neighbours merge into buckets, which
/// widen as the stream goes on. Nothing depends on how it was cut.
class PointPool {
 public:
  PointPool(int columns, bool logarithmic) : columns_(columns), logarithmic_(logarithmic) {}

  void add(double x, double value) {
    if (logarithmic_ && !(x > 0)) return;
    merge({x, value, value});
    last_x_ = x;
    if (points_.size() > 2 * columns_) widen();
  }

  std::vector<TracePoint> take();

 private:
  double measure(double x) const { return logarithmic_ ? std::log(x) : x; }
  void merge(const TracePoint& point) {
    if (points_.empty() || point.x >= bucket_end_) return open_bucket(point);
    TracePoint& last = points_.back();
    if (!(point.low >= last.low) && !std::isnan(point.low)) last.low = point.low;
    if (!(point.high <= last.high) && !std::isnan(point.high)) last.high = point.high;
  }
  void open_bucket(const TracePoint& point);
  void widen();

  std::size_t columns_;
  bool logarithmic_;
  double width_ = 0;
  double bucket_end_ = -HUGE_VAL;
  double last_x_ = 0;
  std::vector<TracePoint> points_;
};

}  // namespace sigmill
