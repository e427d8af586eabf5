// Where the records of a table of windows lie in its plot. Only those that can be wide enough to show are kept.
#pragma once

#include "io/plot/figure.h"

namespace sigmill {

class RecordMarks {
 public:
  /// The first two columns are the record's name and the window's start in it.
  void take(const Table& table);

  std::string axis_name() const;

  /// Lines between records, and with `named` their names above the panel, where they fit.
  void draw(Figure& figure, const Panel& panel, bool named) const;

 private:
  struct Mark {
    std::string name;
    std::int64_t first = 0;
    std::int64_t end = 0;
  };
  bool is_narrow(const Mark& mark) const;

  std::vector<Mark> marks_;
  std::int64_t rows_ = 0;
  std::int64_t records_ = 0;
};

}  // namespace sigmill
