// Options as tables declare them.
#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/options/matrix.h"
#include "pipeline/options/values.h"

namespace sigmill {

enum class OptionType {
  flag,
  integer,
  number,
  choice,
  size,         ///< Whole samples or pixels: 5, 5x9, 20ms.
  extent,       ///< The same with fractions: 1.5, 2x0.5.
  bytes,        ///< 200M, 2GiB.
  position,     ///< 0, 4800, -20ms.
  level,        ///< 0.5, -6dB.
  integers,     ///< 0,0,640,480.
  numbers,      ///< 5,99.9.
  frequencies,  ///< 300,3.4k.
  decibels,     ///< -90,-10dB.
  selection,    ///< 2,5-20, and names.
  operand,      ///< A number, or a further input: a file or a stage.
  axes,         ///< zyx.
  text,
  texts,   ///< Repeatable; a list in job files.
  path,    ///< In a job file, relative to that file.
  matrix,  ///< Numbers as in 1,2;3,4, or else a path.
};

struct Option {
  std::string_view name;  ///< Without dashes.
  char letter = 0;        ///< Its short form, if any.
  OptionType type = OptionType::flag;
  std::string_view help;           ///< One line, without a full stop.
  std::string_view default_value;  ///< As a user would type it. Empty if it has none or the data decides.
  bool required = false;
  std::string_view unit;
  bool takes_frequency = false;                           ///< A size that may be given in Hz, for a spectrum.
  double min = -std::numeric_limits<double>::infinity();  ///< Both ends are allowed. Sizes are always above 0.
  double max = std::numeric_limits<double>::infinity();
  /// For a choice. "mirror=reflect101" also accepts the second name for the first. For an operand: words.
  std::vector<std::string_view> choices;
  MatrixUse matrix_use = MatrixUse::weights;
  bool shapes_results = false;  ///< For an option of the run: another value makes earlier results stale.
};

/// "mirror" of "mirror=reflect101".
constexpr std::string_view first_name(std::string_view names) { return names.substr(0, names.find('=')); }

/// A choice's names, without the second ones.
std::vector<std::string_view> choice_names(const Option& option);

/// "from 0 to 100", "at least 1", or nothing.
std::string describe_range(const Option& option);

/// These throw Error with the cause, but not the option's name. The second checks a value's type and range.
Value parse_value(const Option& option, const std::string& text);
void check_value(const Option& option, const Value& value);

/// As parse_value would read it.
std::string spell_value(const Option& option, const Value& value);

}  // namespace sigmill
