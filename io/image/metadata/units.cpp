#include "io/image/metadata/units.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/data/characters.h"

namespace sigmill {
namespace {

/// Micro has two signs in Unicode, and ImageJ escapes them as Java does.
std::string with_plain_micro(std::string_view unit) {
  std::string text = as_utf8(unit);
  for (const std::string_view micro : {"\u00B5", "\u03BC", "\\u00b5", "\\u03bc"}) {
    if (lower_case(text).starts_with(micro)) text.replace(0, micro.size(), "u");
  }
  return text;
}

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) != 0;
}

}  // namespace

std::optional<double> leading_number(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" +"), text.size()));
  double value = 0;
  const bool parsed = std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc();
  return parsed && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::int64_t count_in(std::string_view text, std::int64_t absent) {
  if (text.empty()) return absent;
  const double value = leading_number(text).value_or(-1);
  return value >= 0 && value <= INT32_MAX ? std::int64_t(value) : -1;
}

Axis length_axis(double step, std::string_view unit) {
  if (!std::isnormal(step) || step < 0) return {};
  std::string name = with_plain_micro(unit);
  const std::string word = lower_case(name);
  if (is_among(word, {"um", "micron", "microns", "micrometer", "micrometers", "micrometre"})) name = "um";
  if (is_among(word, {"inch", "inches"})) name = "in";
  if (is_among(word, {"\\u00c5", "angstrom"})) name = "\u00C5";
  if (is_among(word, {"pixel", "pixels", "reference frame", " "})) name = "";
  if (name == "s") name = "sec";
  if (name == "Hz") name = "hertz";
  return {.span = step, .unit = name};
}

Axis time_axis(double step, std::string_view unit) {
  if (!std::isnormal(step) || step < 0) return {};
  const std::string word = with_plain_micro(unit);
  const auto in_seconds = [&](double seconds, double steps) { return Axis{0, step * seconds, steps, "s"}; };
  if (is_among(word, {"s", "sec", "second", "seconds"})) return in_seconds(1, 1);
  if (is_among(word, {"ms", "msec"})) return in_seconds(1, 1e3);
  if (is_among(word, {"us", "usec"})) return in_seconds(1, 1e6);
  if (is_among(word, {"ns", "nsec"})) return in_seconds(1, 1e9);
  if (word == "ps") return in_seconds(1, 1e12);
  if (is_among(word, {"min", "minute", "minutes"})) return in_seconds(60, 1);
  if (is_among(word, {"h", "hr", "hour", "hours"})) return in_seconds(3600, 1);
  if (is_among(word, {"d", "day", "days"})) return in_seconds(86400, 1);
  return {};
}

}  // namespace sigmill
