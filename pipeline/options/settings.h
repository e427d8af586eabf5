// The values of one table of options: parsed and checked once, when they are set, and typed from then on.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>

#include "io/data/stream.h"
#include "pipeline/options/options.h"

namespace sigmill {

/// A window as the kernels take it, for which a signal is a single row.
template <class T>
struct Extent {
  T width;
  T height;
};

enum class Precision { automatic, f32, f64 };

/// Fills its argument with a file's next bytes, and returns their number, which is 0 at the end.
using ReadText = std::function<std::size_t(std::span<char>)>;

/// An array that a program gives in place of a file.
struct HeldArray {
  std::function<std::unique_ptr<Reader>(const ReadOptions&)> open;
  std::function<std::uint64_t()> checksum;
};

/// What a stage's output asks of a stage that can give records in place of a table.
enum class RecordsAsked { none, together, by_pattern };

/// Gets a row of a table, and its number from 1.
using TakeCells = std::function<void(std::span<const std::string_view> cells, std::uint64_t line)>;

struct Together;  // pipeline/stages/together.h

/// Asking for an option with neither value nor default is a program fault.
class Settings {
 public:
  explicit Settings(std::vector<Option> options);

  /// As a user typed it, or as a program gives it. They throw Error with the cause, but not the option's name.
  void set(std::string_view name, const std::string& text);
  void assign(std::string_view name, const Value& value);
  void unset(std::string_view name) { given_.erase(std::string(name)); }

  /// Takes over every value that `other` was given for an option of this table.
  void override_with(const Settings& other);

  /// Takes over the values that `outer` has, given or by default, for the options that the two share.
  void inherit(const Settings& outer);

  const std::vector<Option>& options() const { return options_; }
  const Option* find(std::string_view name) const;

  /// Whether the user gave it.
  bool has(std::string_view name) const { return given_.contains(name); }

  /// Whether it was given, and its value is the name of a file to read.
  bool names_file(std::string_view name) const;

  /// T is the alternative of Value that the option's type has.
  template <class T>
  const T& get(std::string_view name) const {
    return std::get<T>(entry(name).value);
  }
  bool flag(std::string_view name) const { return has(name) && get<bool>(name); }
  std::int64_t integer(std::string_view name) const { return get<std::int64_t>(name); }
  double number(std::string_view name) const { return get<double>(name); }
  const std::vector<double>& numbers(std::string_view name) const { return get<std::vector<double>>(name); }

  /// A choice as an enum whose values are in the order of the choices.
  template <class Enum>
  Enum choice(std::string_view name) const {
    return static_cast<Enum>(get<Choice>(name).index);
  }

  /// As it was spelled, which messages, journals and reports keep; a choice by its first name.
  std::string text(std::string_view name) const;
  std::vector<std::string> texts(std::string_view name) const;

  /// A size along those of the stage's axes that the layout has, in samples or pixels; along a single one the height
  /// is 1, or 0 as an extent. Throws Error for a time without a rate, or for more sides than axes.
  Extent<std::int64_t> size(std::string_view name, const Layout& layout) const;
  Extent<double> extent(std::string_view name, const Layout& layout) const;

  /// f32 or f64: what arithmetic on this layout uses, by --precision.
  SampleType working_type(const Layout& layout) const;

  /// Null if the option was not given.
  std::shared_ptr<const Matrix> matrix(std::string_view name) const;

  /// By option. Such an option's own value only describes the array, for messages.
  std::map<std::string, HeldArray, std::less<>> arrays;

  // The rest is set before a stage is configured.

  Precision precision = Precision::automatic;
  std::vector<AxisName> along;              ///< Stage::along.
  std::uint64_t memory_bytes = UINT64_MAX;  ///< --max-memory, for what a stage builds before any input.
  std::shared_ptr<Together> together;       ///< For a stage that measures all inputs first.
  std::map<std::string, std::shared_ptr<const Matrix>, std::less<>> matrices;
  std::function<ReadText(const std::string& path)> open_text;  ///< Undoes compression and encodings.
  /// Reads the first sheet of a workbook. False if the file is none.
  std::function<bool(const std::string& path, const TakeCells& take)> read_workbook;
  RecordsAsked records = RecordsAsked::none;

 private:
  struct Entry {
    Value value;  // The last, of an option that repeats.
    std::vector<std::string> spelled;
  };

  const Option& option(std::string_view name) const;
  const Entry* find_entry(std::string_view name) const;
  const Entry& entry(std::string_view name) const;
  void store(const Option& option, Value value, std::string spelled);

  std::vector<Option> options_;
  std::map<std::string, Entry, std::less<>> given_;
  std::map<std::string, Entry, std::less<>> defaults_;
};

}  // namespace sigmill
