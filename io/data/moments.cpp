#include "io/data/moments.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

constexpr std::int64_t kSecondsPerDay = 86400;

template <class Fits>
std::string_view take_while(std::string_view& text, Fits fits) {
  std::size_t count = 0;
  while (count < text.size() && fits(text[count])) ++count;
  text.remove_prefix(count);
  return {text.data() - count, count};
}

void skip_any(std::string_view& text, std::string_view symbols) {
  take_while(text, [&](char symbol) { return symbols.find(symbol) != symbols.npos; });
}

/// -1 unless there are one to four digits.
int take_small_integer(std::string_view& text) {
  const std::string_view digits = take_while(text, is_digit);
  int value = -1;
  if (digits.size() <= 4) std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

std::optional<std::int64_t> date_with_short_year(int year, int month, int day) {
  return year < 0 ? std::nullopt : seconds_of_date(year < 100 ? year + (year < 69 ? 2000 : 1900) : year, month, day);
}

std::optional<std::int64_t> date_in(std::string_view text, bool day_first) {
  constexpr std::string_view kMonths = "jan feb mar apr may jun jul aug sep oct nov dec ";
  const bool dotted = text.find('.') != text.npos;
  std::array<int, 3> parts{};
  std::size_t count = 0;
  int month = 0;
  for (skip_any(text, " ,"); !text.empty(); skip_any(text, "-/., ")) {
    if (is_digit(text.front())) {
      if (count == parts.size()) return std::nullopt;
      parts[count++] = take_small_integer(text);
      continue;
    }
    const std::string_view word = take_while(text, is_ascii_letter);
    if (word.empty()) return std::nullopt;
    const std::size_t at = word.size() < 3 ? kMonths.npos : kMonths.find(word.substr(0, 3));
    if (at != kMonths.npos) month = static_cast<int>(at / 4) + 1;
  }
  const auto [a, b, c] = parts;
  const bool year_first = a > 31;
  if (month != 0 && count == 2) return date_with_short_year(year_first ? a : b, month, year_first ? b : a);
  if (month != 0) return count == 1 && year_first ? date_with_short_year(a, month, 1) : std::nullopt;
  if (count == 2 && a > 999 && !dotted) return date_with_short_year(a, b, 1);
  if (count != 3) return std::nullopt;
  if (year_first) return date_with_short_year(a, b, c);
  return day_first || dotted ? date_with_short_year(c, b, a) : date_with_short_year(c, a, b);
}

void take_fraction(std::string_view& text, Moment& moment) {
  if (!skip_prefix(text, ".") && !skip_prefix(text, ",")) return;
  const std::string_view digits = take_while(text, is_digit);
  for (std::size_t at = 0; at < 9; ++at) {
    moment.nanoseconds = 10 * moment.nanoseconds + (at < digits.size() ? digits[at] - '0' : 0);
  }
}

/// Z, UTC, +01:00, GMT-0400, a name that one zone alone has, or nothing. It must end the text.
bool take_zone(std::string_view text, Moment& moment) {
  skip_any(text, " ");
  constexpr std::pair<std::string_view, int> kNamedHours[] = {
      {"wet", 0},  {"west", 1}, {"cet", 1},  {"cest", 2}, {"eet", 2},  {"eest", 3},  {"jst", 9},  {"est", -5},
      {"edt", -4}, {"mst", -7}, {"mdt", -6}, {"pst", -8}, {"pdt", -7}, {"aest", 10}, {"aedt", 11}};
  for (const auto& [name, hours] : kNamedHours) {
    if (text != name) continue;
    moment.zone_seconds = 3600 * hours;
    moment.seconds -= 3600 * hours;
    return true;
  }
  for (const std::string_view name : {"Z", "z", "utc", "gmt", "ut"}) {
    if (skip_prefix(text, name)) moment.zone_seconds = 0;
  }
  skip_any(text, " ");
  if (const bool west = skip_prefix(text, "-"); west || skip_prefix(text, "+")) {
    const std::size_t before = text.size();
    const int number = take_small_integer(text);
    const bool joined = before - text.size() > 2;
    const int minutes = joined ? number % 100 : skip_prefix(text, ":") ? take_small_integer(text) : 0;
    const int hours = joined ? number / 100 : number;
    if (number < 0 || hours > 23 || minutes < 0 || minutes > 59) return false;
    moment.zone_seconds = (hours * 60 + minutes) * (west ? -60 : 60);
    moment.seconds -= *moment.zone_seconds;
    skip_prefix(text, " utc");
  }
  return text.empty();
}

bool add_clock(std::string_view text, Moment& moment) {
  int hours = take_small_integer(text);
  const int minutes = skip_prefix(text, ":") ? take_small_integer(text) : -1;
  const int seconds = skip_prefix(text, ":") ? take_small_integer(text) : 0;
  if (hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60) return false;
  take_fraction(text, moment);
  if (moment.has_date && hours > 24) return false;
  skip_any(text, " ");
  if (skip_prefix(text, "am")) hours %= 12;
  if (skip_prefix(text, "pm")) hours = hours % 12 + 12;
  moment.seconds += (hours * 60 + minutes) * 60 + seconds;
  return take_zone(text, moment);
}

/// Respells 20240131t130509, the 31/jan/2024:13:05:09 of web servers, and C's wed jan 31 13:05:09 2024.
std::string with_date_before_clock(std::string text) {
  const auto has_digits = [&](std::size_t at, std::size_t count) {
    return at + count <= text.size() && std::ranges::all_of(std::string_view(text).substr(at, count), is_digit);
  };
  if (has_digits(0, 8) && has_digits(9, 4) && text[8] == 't') {
    if (has_digits(13, 2)) text.insert(13, ":");
    return text.insert(11, ":").insert(6, "-").insert(4, "-");
  }
  const std::size_t colon = text.find(':');
  if (colon == text.npos || colon < 8) return text;
  if (text[colon - 5] == '/' && has_digits(colon - 4, 4)) return text.replace(colon, 1, " ");
  const std::size_t year = text.size() - 5;
  const std::size_t clock = text.rfind(' ', colon);
  if (year < colon || clock == text.npos || text[year] != ' ' || !has_digits(year + 1, 4)) return text;
  return text.substr(0, clock) + text.substr(year) + text.substr(clock, year - clock);
}

/// Most large files have this form, whose digits have fixed places.
std::optional<Moment> iso_moment(std::string_view text) {
  constexpr std::size_t kDateBytes = 10;
  constexpr std::size_t kBothBytes = 19;
  if ((text.size() != kDateBytes && text.size() < kBothBytes) || text[4] != '-' || text[7] != '-') return std::nullopt;
  bool digits = true;
  const auto pair = [&](std::size_t at) {
    digits &= is_digit(text[at]) && is_digit(text[at + 1]);
    return (text[at] - '0') * 10 + text[at + 1] - '0';
  };
  const std::optional<std::int64_t> date = seconds_of_date(pair(0) * 100 + pair(2), pair(5), pair(8));
  if (!date || !digits) return std::nullopt;
  Moment moment{.seconds = *date, .has_date = true};
  if (text.size() == kDateBytes) return moment;
  const int hours = pair(11);
  const int minutes = pair(14);
  const int seconds = pair(17);
  const bool marks = (text[10] == 'T' || text[10] == ' ') && text[13] == ':' && text[16] == ':';
  if (!digits || !marks || hours > 23 || minutes > 59 || seconds > 59) return std::nullopt;
  moment.seconds += (hours * 60 + minutes) * 60 + seconds;
  text.remove_prefix(kBothBytes);
  take_fraction(text, moment);
  return text.empty() || take_zone(text, moment) ? std::optional(moment) : std::nullopt;
}

}  // namespace

std::optional<std::int64_t> seconds_of_date(int year, int month, int day) {
  if (year < 0 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return kSecondsPerDay * std::chrono::sys_days(date).time_since_epoch().count();
}

std::optional<std::int64_t> seconds_of_digits(double number) {
  if (!(number >= 1e5 && number < 1e14) || number != std::round(number)) return std::nullopt;
  auto digits = static_cast<std::int64_t>(number);
  if (digits < 1'000'000) digits = 100 * digits + 1;
  while (digits < 1'000'000'000'000) digits *= 100;
  const auto pair = [&](std::int64_t place) { return static_cast<int>(digits / place % 100); };
  const auto year = static_cast<int>(digits / 10'000'000'000);
  const std::optional<std::int64_t> day = seconds_of_date(year, pair(100'000'000), pair(1'000'000));
  if (!day || year < 1600 || year >= 2200 || pair(10'000) > 24 || pair(100) > 59 || pair(1) > 60) return std::nullopt;
  return *day + (pair(10'000) * 60 + pair(100)) * 60 + pair(1);
}

std::optional<Moment> read_moment(std::string_view text, bool day_first) {
  if (const std::optional<Moment> moment = iso_moment(text)) return moment;
  const std::string lower = with_date_before_clock(lower_case(text));
  text = lower;
  const std::size_t colon = text.find(':');
  std::size_t start = std::min(colon, text.size());
  while (colon != text.npos && start > 0 && is_digit(text[start - 1])) --start;
  Moment moment{.has_date = start > 0 || colon == text.npos};
  if (moment.has_date) {
    const std::optional<std::int64_t> date = date_in(colon == text.npos ? text : text.substr(0, start - 1), day_first);
    if (!date) return std::nullopt;
    moment.seconds = *date;
  }
  if (colon == text.npos) return moment;
  // A stopwatch writes minutes and seconds, which its fraction tells from hours and minutes.
  const std::string_view clock = text.substr(start);
  const bool stopwatch = !moment.has_date && clock.rfind(':') == colon && clock.find_first_of(".,") != clock.npos;
  const bool read = stopwatch ? add_clock("0:" + lower, moment) : add_clock(clock, moment);
  return read ? std::optional(moment) : std::nullopt;
}

}  // namespace sigmill
