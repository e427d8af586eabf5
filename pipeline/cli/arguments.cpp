#include "pipeline/cli/arguments.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "io/data/text.h"
#include "pipeline/stages/spelling.h"

namespace sigmill {
namespace {

bool looks_like_option(const std::string& word) { return word.size() > 1 && word.starts_with('-'); }

/// CLI11 finds the options and their words; the table parses the values, as it does for job files.
void declare(CLI::App& app, Settings& settings, const std::string& prefix) {
  for (const Option& option : settings.options()) {
    const std::string name = fmt::format("--{}", option.name);
    const std::string names = option.letter != 0 ? fmt::format("-{},{}", option.letter, name) : name;
    const auto store = [&settings, &option, where = prefix + name](const CLI::results_t& values) {
      as_usage(where, [&] {
        for (const std::string& value : values) settings.set(option.name, value);
      });
      return true;
    };
    CLI::Option* declared = option.type == OptionType::flag ? app.add_flag(names) : app.add_option(names, store);
    if (option.type == OptionType::flag) declared->each([store](const std::string& value) { store({value}); });
    declared->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

[[noreturn]] void refuse_option(const std::string& word, const Settings& run, const Settings* own,
                                std::string_view owner) {
  const std::string typed = word.substr(0, word.find('='));
  std::vector<std::string_view> names = own != nullptr ? names_of(own->options()) : std::vector<std::string_view>();
  std::ranges::copy(names_of(run.options()), std::back_inserter(names));
  std::string hint = did_you_mean(typed.substr(std::min(typed.find_first_not_of('-'), typed.size())), names, "--");
  if (hint.empty()) hint = fmt::format("; 'sigmill help{}{}' lists them", owner.empty() ? "" : " ", owner);
  throw UsageError(owner.empty() ? fmt::format("unknown option {}{}", typed, hint)
                                 : fmt::format("{} has no option {}{}", owner, typed, hint));
}

}  // namespace

void Arguments::take_options(Settings* own, std::string_view owner) {
  CLI::App app;
  app.prefix_command()->set_help_flag();
  app.add_flag_callback("-h,--help", [this] { wants_help = true; });
  app.add_flag_callback("--version", [this] { wants_version = true; });
  declare(app, run, "");
  if (own != nullptr) declare(app, *own, fmt::format("{} ", owner));
  try {
    app.parse(std::vector(rest_.rbegin(), rest_.rend()));
  } catch (const CLI::ArgumentMismatch& error) {
    const std::string_view message = error.what();
    throw UsageError(fmt::format("{} needs a value", message.substr(0, message.find(':'))));
  } catch (const CLI::Error& error) {
    throw UsageError(error.what());
  }
  const std::vector<std::string> remaining = app.remaining();
  rest_.assign(remaining.begin(), remaining.end());
  if (rest_.empty() || !looks_like_option(rest_.front())) return;
  if (rest_.front() != "--") refuse_option(rest_.front(), run, own, owner);
  rest_.pop_front();
  past_options_ = true;
}

std::optional<std::string> Arguments::next_word(Settings* own, std::string_view owner) {
  if (!past_options_ && !rest_.empty() && looks_like_option(rest_.front())) take_options(own, owner);
  if (rest_.empty()) return std::nullopt;
  std::string word = std::move(rest_.front());
  rest_.pop_front();
  return word;
}

std::vector<std::string> Arguments::words(Settings* own, std::string_view owner) {
  std::vector<std::string> all;
  while (std::optional<std::string> word = next_word(own, owner)) all.push_back(std::move(*word));
  return all;
}

}  // namespace sigmill
