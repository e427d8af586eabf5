// Dates and times of day, as people and programs write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace sigmill {

struct Moment {
  std::int64_t seconds = 0;  ///< From 1970, in UTC if it names a zone; or from midnight, if it has no date.
  std::int32_t nanoseconds = 0;
  std::optional<std::int32_t> zone_seconds;  ///< East of UTC.
  bool has_date = false;

  bool operator==(const Moment&) const = default;
};

/// 2024-03-01, 01.03.2024, 3/1/24 or 1 Mar 2024; 13:05, 1:05:09.25 pm; or both, with a zone or without. `day_first`
/// settles 01/02/2024.
std::optional<Moment> read_moment(std::string_view text, bool day_first);

/// From 1970, of 202401, 20240131 and so on to 20240131130509, in the years 1600 to 2199.
std::optional<std::int64_t> seconds_of_digits(double number);

/// From 1970. Nothing if there is no such day.
std::optional<std::int64_t> seconds_of_date(int year, int month, int day);

}  // namespace sigmill
