// Splits a command line into options and words, by the option tables.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/job/spec/job.h"

namespace sigmill {

/// --set and --print-job, which shape or show a job and so are no keys of a job file.
const std::vector<Option>& line_options();

/// One word of a command line. An option is spelled --name or --name=value, however it was typed.
struct LineWord {
  std::string option;  ///< Its name, or empty for a word that is no option.
  std::string text;
};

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

  /// Whether the line asks for help, the version or its job as text. The command then returns once it has parsed.
  bool only_parses() const { return wants_help || wants_version || wants_job(); }
  bool wants_job() const { return line.flag("print-job"); }

  /// Lets a command's own options stand anywhere on the line, by adding them to `run`.
  void add_run_options(const std::vector<Option>& options);

  /// For a command without a job: makes line_options() a UsageError, before this point of the line and after it.
  void refuse_line_options(std::string_view command);

  /// For a command that only prints, once the line is parsed: throws UsageError if it has --output or --report.
  void refuse_output_options(std::string_view command) const;

  /// What has been taken so far, in an order that means the same.
  const std::vector<LineWord>& taken() const { return taken_; }

  Settings run{run_options()};
  Settings line{line_options()};
  bool wants_help = false;
  bool wants_version = false;
  std::string job_text;  ///< What --print-job shows, once the job is parsed.

 private:
  void take_options(Settings* own, std::string_view owner);
  void check_line_options() const;

  std::deque<std::string> rest_;
  std::vector<LineWord> taken_;
  std::string jobless_command_;
  bool past_options_ = false;
};

}  // namespace sigmill
