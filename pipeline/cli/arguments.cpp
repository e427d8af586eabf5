#include "pipeline/cli/arguments.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "io/data/text.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

bool looks_like_option(const std::string& word) {
  return word.size() > 1 && word.starts_with('-') && (word[1] < '0' || word[1] > '9');
}

/// CLI11 reads values as a little language: `[a,b]` is a list, `[[aabb]]` an escape for `[ab]`, `{}` nothing and `%%` a
/// separator, in ways that change with its version. So it sees each of their opening marks behind a zero byte.
bool opens_cli11_syntax(char letter) { return letter == '[' || letter == '{' || letter == '%'; }

std::string hidden_from_cli11(const std::string& word) {
  std::string hidden;
  for (const char letter : word) {
    if (opens_cli11_syntax(letter)) hidden += '\0';
    hidden += letter;
  }
  return hidden;
}

std::string as_typed(const std::string& hidden) {
  std::string word;
  for (const char letter : hidden) {
    if (opens_cli11_syntax(letter) && word.ends_with('\0')) word.pop_back();
    word += letter;
  }
  return word;
}

/// CLI11 finds the options and their words; the table parses the values, as it does for job files.
void declare(CLI::App& app, Settings& settings, const std::string& prefix, std::vector<LineWord>& taken) {
  for (const Option& option : settings.options()) {
    const std::string name = fmt::format("--{}", option.name);
    const std::string names = option.letter != 0 ? fmt::format("-{},{}", option.letter, name) : name;
    const auto store = [&settings, &option, &taken, name, where = prefix + name](const CLI::results_t& values) {
      for (const std::string& hidden : values) {
        const std::string value = as_typed(hidden);
        as_usage(where, [&] { settings.set(option.name, value); });
        const bool bare = option.type == OptionType::flag && value == "true";
        taken.push_back({std::string(option.name), bare ? name : fmt::format("{}={}", name, value)});
      }
      return true;
    };
    CLI::Option* declared = option.type == OptionType::flag ? app.add_flag(names) : app.add_option(names, store);
    if (option.type == OptionType::flag) declared->each([store](const std::string& value) { store({value}); });
    declared->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

/// CLI11 takes the next word for the value of `--name=`, so that `--output=$UNSET a.wav b.wav` would replace a.wav.
void refuse_empty_values(const std::deque<std::string>& words, const CLI::App& app) {
  for (const std::string& word : words) {
    if (word == "--") return;
    if (!word.starts_with("--") || word.find('=') != word.size() - 1) continue;
    const std::string name = word.substr(0, word.size() - 1);
    if (app.get_option_no_throw(name) != nullptr) throw UsageError(name + ": the value is empty");
  }
}

[[noreturn]] void refuse_option(const std::string& word, const Settings& run, const Settings* own,
                                std::string_view owner) {
  const std::string typed = word.substr(0, word.find('='));
  std::vector<std::string_view> names = own != nullptr ? names_of(own->options()) : std::vector<std::string_view>();
  std::ranges::copy(names_of(run.options()), std::back_inserter(names));
  std::ranges::copy(names_of(line_options()), std::back_inserter(names));
  std::string hint = did_you_mean(typed.substr(std::min(typed.find_first_not_of('-'), typed.size())), names, "--");
  if (hint.empty()) hint = fmt::format("; 'sigmill help{}{}' lists them", owner.empty() ? "" : " ", owner);
  throw UsageError(owner.empty() ? fmt::format("unknown option {}{}", typed, hint)
                                 : fmt::format("{} has no option {}{}", owner, typed, hint));
}

}  // namespace

const std::vector<Option>& line_options() {
  static const std::vector<Option> options = {
      {.name = "set",
       .type = OptionType::texts,
       .help = "STAGE.KEY=VALUE: change an option or the output of the stage with that name; repeatable"},
      {.name = "print-job", .help = "Print this line as a job file, and run nothing"},
  };
  return options;
}

void Arguments::add_run_options(const std::vector<Option>& options) {
  std::vector<Option> all = run.options();
  std::ranges::copy_if(options, std::back_inserter(all),
                       [&](const Option& option) { return run.find(option.name) == nullptr; });
  Settings wider(std::move(all));
  wider.override_with(run);
  run = std::move(wider);
}

void Arguments::refuse_line_options(std::string_view command) {
  jobless_command_ = command;
  check_line_options();
}

void Arguments::refuse_output_options(std::string_view command) const {
  for (const std::string_view name : {"output", "report"}) {
    if (run.has(name)) throw UsageError(fmt::format("{} takes no --{}; redirect what it prints", command, name));
  }
}

void Arguments::check_line_options() const {
  for (const Option& option : line_options()) {
    if (jobless_command_.empty() || !line.has(option.name)) continue;
    throw UsageError(
        fmt::format("--{} is for stages and job files, and {} takes neither", option.name, jobless_command_));
  }
}

void Arguments::take_options(Settings* own, std::string_view owner) {
  CLI::App app;
  app.prefix_command()->set_help_flag();
  app.add_flag_callback("-h,--help", [this] { wants_help = true; });
  app.add_flag_callback("--version", [this] { wants_version = true; });
  declare(app, run, "", taken_);
  declare(app, line, "", taken_);
  if (own != nullptr) declare(app, *own, fmt::format("{} ", owner), taken_);
  refuse_empty_values(rest_, app);
  std::vector<std::string> reversed(rest_.size());
  std::ranges::transform(rest_, reversed.rbegin(), hidden_from_cli11);
  try {
    app.parse(std::move(reversed));
  } catch (const CLI::ArgumentMismatch& error) {
    const std::string_view message = error.what();
    throw UsageError(fmt::format("{} needs a value", message.substr(0, message.find(':'))));
  } catch (const CLI::Error& error) {
    throw UsageError(error.what());
  }
  check_line_options();
  rest_.clear();
  std::ranges::transform(app.remaining(), std::back_inserter(rest_), as_typed);
  if (rest_.empty() || !looks_like_option(rest_.front())) return;
  if (rest_.front() != "--") refuse_option(rest_.front(), run, own, owner);
  rest_.pop_front();
  taken_.push_back({"", "--"});
  past_options_ = true;
}

std::optional<std::string> Arguments::next_word(Settings* own, std::string_view owner) {
  if (!past_options_ && !rest_.empty() && looks_like_option(rest_.front())) take_options(own, owner);
  if (rest_.empty()) return std::nullopt;
  std::string word = std::move(rest_.front());
  rest_.pop_front();
  taken_.push_back({"", word});
  return word;
}

std::vector<std::string> Arguments::words(Settings* own, std::string_view owner) {
  std::vector<std::string> all;
  while (std::optional<std::string> word = next_word(own, owner)) all.push_back(std::move(*word));
  return all;
}

}  // namespace sigmill
