// Coordinates on the long axis: the time of each row of a series, or the interval of each row of a track. They lie
// beside the chunks and can be read at any row, so a stage finds its windows before the values come.
#pragma once

#include <functional>
#include <span>

#include "filters/core/buffer.h"
#include "io/data/header.h"

namespace sigmill {

/// Fills its span from row `first` on. Any thread may call it.
using ReadPlaces = std::function<void(std::int64_t first, std::span<std::int64_t>)>;

/// No coordinate or span is this large, so the sum of two cannot overflow.
inline constexpr std::int64_t kFarthestPlace = std::int64_t{1} << 62;

enum class PlaceKind { none, seconds, dates, bases };

/// What the integers of a coordinate mean. Dates count from 1970 in UTC, and bases from 0.
struct PlaceScale {
  PlaceKind kind = PlaceKind::none;
  std::int64_t ticks_per_second = 1'000'000'000;
  std::optional<int> zone_seconds;  ///< East of UTC, if the dates named zones: the one that all had, or else 0.
  bool has_clock = false;           ///< Some date has a time of day.
};

/// Those of one item: a whole series, a group or a record.
struct Places {
  PlaceScale scale;
  std::string name;  ///< Of the time column.
  std::int64_t rows = 0;
  Axis axis;               ///< The item's own, as it was read. A layout whose origin has moved starts at another row.
  ReadPlaces starts;       ///< Null if there are none. They never fall, unless there is a `fault`.
  ReadPlaces ends;         ///< Of a track's intervals, which hold their start and not their end.
  ReadPlaces file_rows;    ///< Where each row stands in its file, from 0.
  std::string fault;       ///< Why no span can be laid over them, with the line.
  std::string uneven;      ///< The line at which the times leave an even grid, if they do.
  bool spans = false;      ///< A size with a unit is a span, and no number of rows.
  bool reversed = false;   ///< The file has the rows from last to first.
  bool grouped = false;    ///< The file's rows fall into groups.
  bool scattered = false;  ///< The file's items, end to end, are not in its order.
  bool made = false;       ///< A stage made the rows, and the file has none of them.

  std::int64_t start_at(std::int64_t row) const;

  /// The rows whose place in `column` is at most `place`. The search starts at the row `near`.
  std::int64_t count_up_to(const ReadPlaces& column, std::int64_t place, std::int64_t near = 0) const;
};

/// The row of its places at which a layout starts.
std::int64_t first_place(const Layout& layout);

/// Whether each of a layout's rows has its coordinate, in ascending order.
bool has_sound_places(const Layout& layout);

/// For the end of a message: why a signal has no rate, and what to do.
std::string why_no_rate(const Layout& layout);

/// ISO 8601, as 2024-01-31, 2024-01-31 13:05:09.25 or 2024-01-31 13:05:09+01:00.
std::string spell_date(std::int64_t ticks, const PlaceScale& scale);

}  // namespace sigmill
