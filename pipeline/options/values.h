// The types of option values. Stages see only these, however the user or the program gave them.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace sigmill {

/// No size is larger, so sums and products of a few sizes cannot overflow.
inline constexpr double kLargestSide = 0x1p40;

struct Choice {
  std::size_t index = 0;
};

/// A date is in seconds from 1970: in UTC if it named a zone, and else by the clock of the data.
enum class Unit { samples, seconds, hertz, bases, months, date, zoned_date, micrometres };

/// 5, 5x9, 5x5x3, 0.5um, 20ms, 50Hz, 10kb or 1mo.
struct Size {
  std::vector<double> sides;  ///< One for all axes, or else one for each, x first.
  Unit unit = Unit::samples;
};

/// A place on the long axis, which may be 0 or negative.
struct Position {
  double amount = 0;
  Unit unit = Unit::samples;
};

/// 0.5 or -6dB.
struct Level {
  double factor = 1;
  bool decibels = false;
};

/// One part of a selection such as 2,5-20,DAPI.
struct Pick {
  std::int64_t first = 0;  ///< From 1; 0 for a name.
  std::int64_t last = 0;   ///< Included; 0 means the last there is.
  std::string name;
};

/// What a stage takes beside its input.
struct Operand {
  enum class Kind { number, file, stage, word };
  Kind kind = Kind::number;
  double number = 0;
  std::string name;  ///< A path, a stage's name, "input", or a word from Option::choices.
};

using Value = std::variant<bool, std::int64_t, double, Choice, Size, Position, Level, std::vector<double>,
                           std::vector<Pick>, Operand, std::string>;

}  // namespace sigmill
