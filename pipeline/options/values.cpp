#include "pipeline/options/values.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "io/data/characters.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

/// Takes a finite number off the front of `text`.
std::optional<double> take_number(std::string_view& text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || !std::isfinite(number)) return std::nullopt;
  text.remove_prefix(end - text.data());
  return number;
}

std::string unit_of(std::string_view rest) { return lower_case(rest.substr(rest.starts_with(' ') ? 1 : 0)); }

}  // namespace

double parse_number(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  if (!number || !rest.empty()) fail("'{}' is not a number such as 2 or 0.5", text);
  return *number;
}

std::int64_t parse_integer(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  if (!number || !rest.empty() || *number != std::floor(*number)) fail("'{}' is not a whole number", text);
  if (std::abs(*number) > 0x1p53) fail("{} is too large", text);
  return static_cast<std::int64_t>(*number);
}

std::int64_t parse_bytes(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  const std::string unit = unit_of(rest);
  double scale = 1;
  for (const std::string_view prefix : {"", "k", "m", "g", "t"}) {
    const std::string_view suffix = std::string_view(unit).substr(std::min(prefix.size(), unit.size()));
    if (number && *number > 0 && unit.starts_with(prefix) && (suffix.empty() || suffix == "b" || suffix == "ib")) {
      return static_cast<std::int64_t>(std::min(*number * scale, 0x1p62));
    }
    scale *= 1024;
  }
  fail("'{}' is not an amount of memory such as 500M or 4G", text);
}

bool has_frequency_unit(std::string_view text) {
  if (!take_number(text)) return false;
  const std::string unit = unit_of(text);
  return unit == "hz" || unit == "khz" || unit == "k";
}

Sides parse_sides(std::string_view text, bool whole) {
  constexpr std::pair<std::string_view, double> kTimes[] = {{"us", 1e-6}, {"µs", 1e-6}, {"ms", 1e-3}, {"s", 1},
                                                            {"min", 60},  {"h", 3600},  {"d", 86400}};
  std::string_view rest = text;
  const std::optional<double> width = take_number(rest);
  std::optional<double> height = width;
  Sides sides;
  for (const std::string_view cross : {"x", "X", "×"}) {
    if (sides.paired || !rest.starts_with(cross)) continue;
    rest.remove_prefix(cross.size());
    height = take_number(rest);
    sides.paired = true;
  }
  const std::string unit = unit_of(rest);
  const auto* time = std::ranges::find(kTimes, unit, &std::pair<std::string_view, double>::first);
  sides.seconds = !sides.paired && time != std::end(kTimes);
  if (!width || !height || (!unit.empty() && !sides.seconds)) {
    fail("'{}' is not a size such as 5, 5x9 (width x height) or 20ms", text);
  }
  sides.width = *width * (sides.seconds ? time->second : 1);
  sides.height = *height * (sides.seconds ? time->second : 1);
  for (const double side : {sides.width, sides.height}) {
    if (side <= 0) fail("{} is out of range; it must be above 0", text);
    if (side > kLargestSide) fail("{} is too large", text);
    if (whole && !sides.seconds && side != std::floor(side)) fail("{} is not a whole number of samples", text);
  }
  return sides;
}

}  // namespace sigmill
