// Options as tables declare them, and their values once checked. Values are text until a stage asks for them, so the
// command line and job files share one parser and one set of messages.
#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/header.h"

namespace sigmill {

enum class OptionType {
  flag,
  integer,
  number,
  choice,
  size,    ///< Whole samples or pixels: 5, 5x9, 20ms.
  extent,  ///< The same with fractions: 1.5, 2x0.5.
  bytes,   ///< 200M, 2GiB.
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
  std::string_view default_value;  ///< The default, as a user would type it. Empty if it has none or the data decides.
  bool required = false;
  std::string_view unit;
  bool takes_frequency = false;                           ///< A size that may be given in Hz, for a spectrum.
  double min = -std::numeric_limits<double>::infinity();  ///< Both ends are allowed. Sizes are always above 0.
  double max = std::numeric_limits<double>::infinity();
  /// For a choice. "mirror=reflect101" also accepts the second name for the first.
  std::vector<std::string_view> choices;
};

/// A choice's names, without the second ones.
std::vector<std::string_view> choice_names(const Option& option);

/// "from 0 to 100", "at least 1", or nothing.
std::string describe_range(const Option& option);

/// Across and along the long axis. A signal's width is 1.
template <class T>
struct Extent {
  T width;
  T height;
};

enum class Precision { automatic, f32, f64 };

struct Together;  // pipeline/stages/together.h

/// The values given for one table of options. Asking for an option with neither value nor default is a program fault.
class Settings {
 public:
  explicit Settings(std::vector<Option> options) : options_(std::move(options)) {}

  /// Checks a value against its option and stores it. Throws Error with the cause, but not the option's name.
  void set(std::string_view name, const std::string& value);

  void unset(std::string_view name) { values_.erase(std::string(name)); }

  /// Takes over every value that `other` was given for an option of this table.
  void override_with(const Settings& other);

  const std::vector<Option>& options() const { return options_; }
  const Option* find(std::string_view name) const;

  /// Whether the user gave it.
  bool has(std::string_view name) const { return values_.contains(name); }

  /// Whether it was given, and its value is the name of a file to read.
  bool names_file(std::string_view name) const;

  bool flag(std::string_view name) const;
  std::int64_t integer(std::string_view name) const;  ///< Also for bytes.
  double number(std::string_view name) const;
  std::string text(std::string_view name) const;  ///< Also for a path, a matrix, and a choice by its first name.
  std::vector<std::string> texts(std::string_view name) const;

  /// A choice as an enum whose values are in the order of the choices.
  template <class Enum>
  Enum choice(std::string_view name) const {
    return static_cast<Enum>(choice_index(name));
  }

  /// In the layout's samples or pixels. Throws Error for a time without a rate, or two sides on a signal.
  Extent<std::int64_t> size(std::string_view name, const Layout& layout) const;
  Extent<double> extent(std::string_view name, const Layout& layout) const;

  /// f32 or f64: what arithmetic on this layout uses, by --precision.
  SampleType working_type(const Layout& layout) const;

  Precision precision = Precision::automatic;

  /// --max-memory, for what a stage loads before any input: a kernel, patterns.
  std::uint64_t memory_bytes = UINT64_MAX;

  /// Set for a stage with the flag `together`, which the runner then gives two rounds over the inputs.
  std::shared_ptr<Together> together;

 private:
  const Option& option(std::string_view name) const;
  std::size_t choice_index(std::string_view name) const;

  std::vector<Option> options_;
  std::map<std::string, std::vector<std::string>, std::less<>> values_;
};

/// Whether the value of a matrix option is numbers, and not a path.
bool is_matrix_literal(std::string_view text);

}  // namespace sigmill
