// Splits a command line into options and words, by the option tables.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/job/job.h"

namespace sigmill {

class Arguments {
 public:
  explicit Arguments(const std::vector<std::string>& arguments) : rest_(arguments.begin(), arguments.end()) {}

  /// Stores options in `run`, or in `own`, until it meets a word that is no option, and returns that. Nothing means
  /// the end of the line. `owner` names `own` in messages. Throws UsageError.
  std::optional<std::string> next_word(Settings* own = nullptr, std::string_view owner = "");

  /// All the remaining words.
  std::vector<std::string> words(Settings* own = nullptr, std::string_view owner = "");

  /// After `--`, no word is an option or a keyword.
  bool past_options() const { return past_options_; }

  Settings run{run_options()};
  bool wants_help = false;
  bool wants_version = false;

 private:
  void take_options(Settings* own, std::string_view owner);

  std::deque<std::string> rest_;
  bool past_options_ = false;
};

}  // namespace sigmill
