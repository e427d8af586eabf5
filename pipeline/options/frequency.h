// The spelling of frequencies in options.
#pragma once

#include <charconv>
#include <cmath>
#include <string_view>
#include <vector>

#include "io/data/text.h"
#include "pipeline/options/lists.h"

namespace sigmill {

/// 4000, 4000Hz, 4k or 4kHz, in Hz. It is finite and not negative; else this throws Error.
inline double parse_frequency(std::string_view text) {
  std::string_view number = without_outer_blanks(text);
  if (number.ends_with("Hz") || number.ends_with("hz") || number.ends_with("HZ")) number.remove_suffix(2);
  const bool kilo = number.ends_with('k') || number.ends_with('K');
  if (kilo) number.remove_suffix(1);
  number = without_outer_blanks(number);

  double value = 0;
  const auto [end, fault] = std::from_chars(number.data(), number.data() + number.size(), value);
  if (kilo) value *= 1000;
  if (fault != std::errc() || end != number.data() + number.size() || !std::isfinite(value) || value < 0) {
    fail("'{}' is not a frequency; write one as in 4000, 4k or 4kHz", text);
  }
  return value;
}

/// One or more frequencies with commas between them, as in 300,3.4k.
inline std::vector<double> parse_frequencies(std::string_view list) {
  std::vector<double> frequencies;
  for (const std::string_view part : split_list(list)) frequencies.push_back(parse_frequency(part));
  return frequencies;
}

}  // namespace sigmill
