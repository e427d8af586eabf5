#include "pipeline/options/parse.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "io/data/characters.h"
#include "io/data/moments.h"
#include "io/data/text.h"
#include "pipeline/options/lengths.h"
#include "pipeline/options/lists.h"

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

/// Of a unit of time; nothing for another unit.
std::optional<double> seconds_in(const std::string& unit) {
  constexpr std::pair<std::string_view, double> kTimes[] = {{"us", 1e-6}, {"µs", 1e-6}, {"ms", 1e-3}, {"s", 1},
                                                            {"min", 60},  {"h", 3600},  {"d", 86400}, {"w", 604800}};
  const auto* time = std::ranges::find(kTimes, unit, &std::pair<std::string_view, double>::first);
  return time != std::end(kTimes) ? std::optional(time->second) : std::nullopt;
}

/// Of a unit of length along DNA; nothing for another unit.
std::optional<double> bases_in_unit(const std::string& unit) {
  if (unit == "bp") return 1;
  if (unit == "kb" || unit == "kbp") return 1e3;
  return unit == "mb" || unit == "mbp" ? std::optional(1e6) : std::nullopt;
}

/// 1:30 or 1:02:03.5, in seconds.
std::optional<double> stopwatch_seconds(std::string_view text) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  const auto colons = std::ranges::count(text, ':');
  if (colons < 1 || colons > 2 || text.find_first_not_of("0123456789:.") != text.npos) return std::nullopt;
  double seconds = 0;
  for (std::ptrdiff_t part = 0; part <= colons; ++part) {
    const std::optional<double> number = take_number(text);
    if (!number || (part > 0 && *number >= 60) || text.starts_with(':') != (part < colons)) return std::nullopt;
    seconds = 60 * seconds + *number;
    text.remove_prefix(part < colons ? 1 : 0);
  }
  return text.empty() ? std::optional(negative ? -seconds : seconds) : std::nullopt;
}

std::optional<Position> date_position(std::string_view text) {
  const std::optional<Moment> by_day = read_moment(text, true);
  const std::optional<Moment> by_month = read_moment(text, false);
  if (by_day && by_month && by_day != by_month)
    fail("'{}' may have the day or the month first; write it as 2024-01-31", text);
  const std::optional<Moment> moment = by_day ? by_day : by_month;
  if (!moment || !moment->has_date) return std::nullopt;
  return Position{static_cast<double>(moment->seconds) + moment->nanoseconds * 1e-9,
                  moment->zone_seconds ? Unit::zoned_date : Unit::date};
}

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

std::int64_t parse_base_count(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  const std::string unit = unit_of(rest);
  if (!number || unit.empty()) return parse_integer(text);
  const double scale = unit == "bp" ? 1 : unit == "kb" || unit == "k" ? 1e3 : unit == "mb" ? 1e6 : 0;
  const double bases = *number * scale;
  if (scale == 0 || std::abs(bases) > kLargestSide || std::abs(bases - std::round(bases)) > 1e-3) {
    fail("'{}' is not a whole number of bases, such as 500, 10kb or 1.5Mb", text);
  }
  return std::llround(bases);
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

double parse_frequency(std::string_view text) {
  std::string_view rest = without_outer_blanks(text);
  const std::optional<double> number = take_number(rest);
  const std::string unit = lower_case(without_outer_blanks(rest));
  const double hertz = number.value_or(-1) * (unit.starts_with('k') ? 1000 : 1);
  if (hertz < 0 || !std::isfinite(hertz) || (!unit.empty() && unit != "hz" && unit != "khz" && unit != "k")) {
    fail("'{}' is not a frequency; write one as in 4000, 4k or 4kHz", text);
  }
  return hertz;
}

double parse_decibels(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  const std::string unit = lower_case(without_outer_blanks(rest));
  if (!number || (!unit.empty() && unit != "db")) fail("'{}' is not a level in decibels, such as -90", text);
  return *number;
}

Size parse_size(std::string_view text, bool in_hertz) {
  std::string_view rest = text;
  std::vector<std::optional<double>> sides = {take_number(rest)};
  for (const std::string_view cross : {"x", "X", "×"}) {
    while (sides.size() < 3 && sides.back() && rest.starts_with(cross)) {
      rest.remove_prefix(cross.size());
      sides.push_back(take_number(rest));
    }
  }
  const std::string unit = unit_of(rest);
  // A bare m would as likely mean minutes.
  if (const std::optional<double> length = micrometres_in(unit); length && sides.back() && unit != "m") {
    Size size{.unit = Unit::micrometres};
    for (const std::optional<double>& side : sides) size.sides.push_back(*side * *length);
    return size;
  }
  if (in_hertz && sides.size() == 1 && sides[0] && (unit == "hz" || unit == "khz" || unit == "k")) {
    return {{parse_frequency(text)}, Unit::hertz};
  }
  if (sides.size() == 1 && sides[0]) {
    if (const std::optional<double> bases = bases_in_unit(unit)) return {{std::round(*sides[0] * *bases)}, Unit::bases};
    if (unit == "mo" || unit == "y") return {{*sides[0] * (unit == "y" ? 12 : 1)}, Unit::months};
    if (const std::optional<double> watch = stopwatch_seconds(text)) return {{*watch}, Unit::seconds};
  }
  const std::optional<double> seconds = sides.size() == 1 ? seconds_in(unit) : std::nullopt;
  if (!sides.front() || !sides.back() || (!unit.empty() && !seconds)) {
    fail("'{}' is not a size such as 5, 5x9 (width x height) or 20ms", text);
  }
  Size size{.unit = seconds ? Unit::seconds : Unit::samples};
  for (const std::optional<double>& side : sides) size.sides.push_back(*side * seconds.value_or(1));
  return size;
}

Position parse_position(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  const std::optional<double> seconds = seconds_in(unit_of(rest));
  if (!seconds && !rest.empty()) {
    if (const std::optional<double> watch = stopwatch_seconds(text)) return {*watch, Unit::seconds};
    if (const std::optional<double> bases = bases_in_unit(unit_of(rest)); bases && number)
      return {*number * *bases, Unit::bases};
    if (const std::optional<Position> date = date_position(text)) return *date;
  }
  const double amount = number.value_or(0) * seconds.value_or(1);
  if (!number || std::abs(amount) > kLargestSide || (!seconds && (!rest.empty() || amount != std::floor(amount)))) {
    fail("'{}' is not a number of samples, or a time such as 1.5s, -20ms, 1:30 or 2024-01-31", text);
  }
  return {amount, seconds && amount != 0 ? Unit::seconds : Unit::samples};
}

Level parse_level(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  const bool decibels = lower_case(without_outer_blanks(rest)) == "db";
  const double factor = decibels ? std::pow(10, number.value_or(0) / 20) : number.value_or(0);
  if (!number || !std::isfinite(factor) || (!decibels && !rest.empty()))
    fail("'{}' is not a level such as 0.5 or -6dB", text);
  return {factor, decibels};
}

Pick parse_pick(std::string_view text) {
  if (text.empty()) fail("a part of the list is empty; write one as in 2,5-20");
  if (text.find_first_not_of("0123456789- ") != std::string_view::npos) return {.name = std::string(text)};
  const std::size_t dash = text.find('-');
  const std::string_view first = without_outer_blanks(text.substr(0, dash));
  const std::string_view last = dash == std::string_view::npos ? first : without_outer_blanks(text.substr(dash + 1));
  if (first.empty() || parse_integer(first) == 0) fail("'{}' is out of range; numbers start at 1", text);
  const Pick pick{parse_integer(first), last.empty() ? 0 : parse_integer(last)};
  if (!last.empty() && pick.last < pick.first) fail("'{}' runs backwards; write the lower number first", text);
  return pick;
}

Operand parse_operand(std::string_view text) {
  std::string_view rest = text;
  if (const std::optional<double> number = take_number(rest); number && rest.empty()) return {.number = *number};
  return {.kind = text == "input" ? Operand::Kind::stage : Operand::Kind::file, .name = std::string(text)};
}

bool is_matrix_literal(std::string_view text) {
  return text.find_first_not_of("0123456789+-.eE,; \t\n") == std::string_view::npos &&
         text.find_first_of("0123456789") != std::string_view::npos;
}

}  // namespace sigmill
