// Tells the columns of numbers that place the rows, as times and indices do, from those that hold data.
#pragma once

#include "io/series/columns/tally.h"

namespace sigmill {

struct ColumnRole {
  enum class Kind { data, index, time };
  Kind kind = Kind::data;
  bool evident = false;  ///< Its name or its place leaves no doubt, so nobody need be told.
  TimeColumn time;
};

/// What stands to the left of a column.
struct ColumnContext {
  bool first = false;      ///< Nothing, but for the groups' labels.
  bool leading = false;    ///< No data.
  bool has_axis = false;   ///< A time or an index.
  bool has_dates = false;  ///< Some column, on either side, holds dates.
  bool has_header = false;
};

ColumnRole role_of(const std::string& name, const Tally& tally, const ColumnContext& context);

bool is_named_as_time(const std::string& name);

/// Whether elapsed seconds could as well be Excel's dates of these years.
bool may_be_serial_dates(const std::string& name, const Tally& tally);

/// The first name is that of a year. With it, counts those that follow it as its month, its day and so on.
std::size_t calendar_parts(std::span<const std::string> names);

/// How to read a column that is known to hold the time. `unit` is that of --time-unit, or empty.
TimeColumn time_form_of(const std::string& name, const Tally& tally, const std::string& unit);

}  // namespace sigmill
