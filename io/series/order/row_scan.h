// The first pass over a series: it counts the rows, and reads their coordinates and the labels of their groups.
#pragma once

#include <unordered_map>

#include "io/data/places.h"
#include "io/series/order/integer_column.h"
#include "io/series/series.h"

namespace sigmill {

/// Numbers labels in the order in which they first come, as far as a little memory goes.
class LabelNumbers {
 public:
  static constexpr std::uint64_t kUnnumbered = 1 << 14;

  std::uint64_t number_of(const std::string& label);
  std::size_t size() const { return numbers_.size(); }

 private:
  std::unordered_map<std::string, std::uint64_t> numbers_;
  std::size_t bytes_ = 0;
};

/// Stretches of rows, each with its label.
class GroupList {
 public:
  struct Entry {
    std::int64_t rows = 0;
    std::string label;
  };

  /// Adds a row to the last stretch, or starts another, and returns whether it did that.
  bool add_row(std::string_view label);
  void close();

  std::int64_t size() const { return size_; }
  ScratchReader start() const { return ScratchReader(entries_); }
  static Entry next(ScratchReader& reader);

 private:
  Scratch entries_;
  Entry open_;
  std::int64_t size_ = 0;
};

/// All in the file's order.
struct RowScan {
  std::int64_t rows = 0;  ///< Up to the last that is not empty.
  PlaceScale scale;
  IntegerColumn starts;  ///< Unless there is no time, or one is unreadable.
  IntegerColumn ends;    ///< Of a track.
  IntegerColumn lines;
  std::string unreadable;  ///< The first such time, with its line.
  std::uint64_t unreadable_line = UINT64_MAX;
  std::uint64_t checksum_of_steps = 0;
  GroupList groups;  ///< Unless they are interleaved.
  bool interleaved = false;
};

std::shared_ptr<const RowScan> scan_rows(const SeriesText& series, bool day_first, const Executor& executor);

/// What the column's form says of its ticks.
PlaceKind place_kind_of(const SeriesText& series);

}  // namespace sigmill
