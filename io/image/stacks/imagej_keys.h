// The lines of key=value in ImageJ's description, read and edited in place.
#pragma once

#include <algorithm>
#include <cmath>

#include "io/data/text.h"
#include "io/image/metadata/units.h"

namespace sigmill {

/// The description's lines. Those that are not set keep their place and their spelling.
class ImageJKeys {
 public:
  explicit ImageJKeys(std::string_view text) : text_(text) {}

  const std::string& text() const { return text_; }

  std::string get(std::string_view key, std::string_view absent = "") const {
    const std::size_t at = find(key);
    if (at == std::string::npos) return std::string(absent);
    const std::size_t start = at + key.size() + 2;
    return text_.substr(start, text_.find_first_of("\r\n", start) - start);
  }
  double number(std::string_view key, double absent) const { return leading_number(get(key)).value_or(absent); }
  std::int64_t count(std::string_view key) const { return std::max<std::int64_t>(count_in(get(key), 1), 1); }

  void set(std::string_view key, std::string_view value) {
    if (get(key) == value) return;
    erase({key});
    text_ += fmt::format("{}{}={}\n", text_.ends_with('\n') ? "" : "\n", key, value);
  }
  /// ImageJ leaves out a number that has its `usual` value.
  void set(std::string_view key, double value, double usual) {
    if (number(key, usual) == value) return;
    value == usual ? erase({key}) : set(key, fmt::format("{:.15g}", value));
  }
  void erase(std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
      for (std::size_t at = find(key); at != std::string::npos; at = find(key, at))
        text_.erase(at, text_.find('\n', at + 1) - at);
    }
  }

  /// An origin is the index, maybe fractional, at which the coordinate is 0.
  Axis space(char letter, double step) const {
    Axis axis = length_axis(step, get(std::string{letter} + "unit", get("unit")));
    if (axis.unit.empty() && letter != 'z') return {};
    axis.origin = 0 - number(std::string{letter} + "origin", 0) * axis.span;
    return axis;
  }
  Axis z() const { return space('z', std::abs(number("spacing", 1))); }
  Axis t() const { return time_axis(number("finterval", 0), get("tunit", "sec")); }

 private:
  std::size_t find(std::string_view key, std::size_t from = 0) const {
    return text_.find(fmt::format("\n{}=", key), from);
  }

  std::string text_;
};

}  // namespace sigmill
