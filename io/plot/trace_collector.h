// Turns the rows of a signal, a spectrum or a table of windows into a trace for each channel and group.
#pragma once

#include "io/data/stream.h"
#include "io/plot/pool.h"
#include "io/plot/record_marks.h"
#include "io/plot/trace.h"

namespace sigmill {

class TraceCollector {
 public:
  static constexpr std::int64_t kMostGroups = 20;

  /// A table's layout has a channel for each column of values.
  TraceCollector(const Layout& layout, int columns, const WriteOptions& options);

  void begin_group(const Layout& layout, const Group& group);
  void take(const Chunk& chunk);

  /// Call it once, and before the others below.
  std::vector<Trace> finish();

  Scale scale() const { return scale_; }
  std::string axis_name() const;
  bool has_groups() const { return groups_ > 1; }
  const RecordMarks& records() const { return records_; }

 private:
  void take_windows(const Table& table);
  template <class T>
  void take_rows(std::span<const T> samples);
  template <class T>
  void pool_evenly(std::span<const T> samples);
  std::vector<double> places_of_rows(std::size_t rows, bool ends);
  void end_traces();

  Layout layout_;
  int columns_;
  Notify notify_;
  Scale scale_;
  bool by_places_ = false;
  std::optional<PeakPool<double>> even_;  // For rows that lie evenly on the axis, and may be very many.
  std::vector<PointPool> pools_;          // For all others.
  std::vector<Trace> traces_;
  RecordMarks records_;
  std::string label_;
  std::int64_t groups_ = 0;
  std::int64_t row_ = 0;
  double last_end_ = NAN;
  std::int64_t last_start_ = INT64_MAX;
};

}  // namespace sigmill
