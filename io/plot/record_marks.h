// Lays the records of a track end to end, and marks them. Only those that can be wide enough to show are kept.
#pragma once

#include "io/plot/figure.h"
#include "io/plot/scale.h"

namespace sigmill {

class RecordMarks {
 public:
  /// The first record keeps its own positions.
  void begin_record(std::string_view name, std::int64_t start);

  /// Where a position of the latest record lies on the axis. The record reaches at least that far.
  double reach(std::int64_t position);

  std::string axis_name() const;

  /// Lines between records, and with `named` their names above the panel, where they fit.
  void draw(Figure& figure, const Panel& panel, const Scale& scale, bool named) const;

 private:
  struct Mark {
    std::string name;
    std::int64_t first = 0;
    std::int64_t end = 0;
  };
  bool is_narrow(const Mark& mark) const;

  std::vector<Mark> marks_;
  std::int64_t origin_ = 0;
  std::int64_t shift_ = 0;
  std::int64_t end_ = 0;
  std::int64_t records_ = 0;
};

}  // namespace sigmill
