#include "pipeline/cli/completion.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "io/formats/formats.h"
#include "pipeline/cli/command_table.h"

namespace sigmill {
namespace {

constexpr std::string_view kBashScript = R"sh(# Completes sigmill's command lines in bash.
_sigmill() {
  local word words=() lines
  # bash splits --name=value into three words.
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do [[ $word == = ]] || words+=("$word"); done
  mapfile -t lines < <("${1/#\~\//$HOME/}" help --format candidates -- "${words[@]}" "$2" 2>/dev/null | cut -f 1)
  COMPREPLY=("${lines[@]:1}")
  case ${lines[0]-} in
    any)
      compopt -o filenames -o default
      ((${#COMPREPLY[@]} == 0)) || mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
      ;;
    toml)
      compopt -o filenames -o plusdirs
      mapfile -t COMPREPLY < <(compgen -f -X '!*.toml' -- "$2")
      ;;
  esac
}
complete -F _sigmill sigmill
)sh";

constexpr std::string_view kZshScript = R"sh(#compdef sigmill
# Completes sigmill's command lines in zsh.
local -a before lines candidates
local unmatched=1
before=("${(@Q)words[2,CURRENT-1]}")
compset -P 1 '--*=' && before+=("${IPREFIX%=}")
lines=("${(@f)$(${~words[1]} help --format candidates -- "${before[@]}" "$PREFIX" 2>/dev/null)}")
candidates=("${(@)lines[2,-1]/$'\t'/:}")
_describe sigmill candidates && unmatched=0
case $lines[1] in
  any) _files && unmatched=0 ;;
  toml) _files -g '*.toml(-.)' && unmatched=0 ;;
esac
return unmatched
)sh";

constexpr std::string_view kFishScript = R"sh(# Completes sigmill's command lines in fish.
function __sigmill_candidates
    set -l before (commandline -opc)
    set -l typed (commandline -ct | string unescape)
    set -l option (string match -r -- '^--[^=]+=' "$typed")
    if set -q option[1]
        set -a before (string trim -r -c = -- $option)
        set typed (string split -m 1 -f 2 = -- $typed)
    end
    set -l program (string replace -r -- '^~/' $HOME/ $before[1])
    set -l lines ($program help --format candidates -- $before[2..] "$typed" 2>/dev/null)
    switch "$lines[1]"
        case any
            set -a lines (__fish_complete_path "$typed")
        case toml
            set -a lines (__fish_complete_path "$typed" | string match -re '(?:\.toml|/)(?:\t|$)')
    end
    string join \n -- "$option"$lines[2..]
end
complete -c sigmill -f -a '(__sigmill_candidates)'
)sh";

/// What the next word that is no option must be.
enum class NextWord { first, job, stage, job_file, input, file, topic, nothing };

NextWord next_word_of(Operands operands) {
  switch (operands) {
    case Operands::job_file: return NextWord::job_file;
    case Operands::job: return NextWord::job;
    case Operands::files: return NextWord::file;
    case Operands::topic: return NextWord::topic;
    default: return NextWord::nothing;
  }
}

/// A choice's names, and those that the table of formats knows.
std::set<std::string_view> values_to_offer(const Option& option) {
  const std::vector<std::string_view> choices = choice_names(option);
  std::set<std::string_view> values(choices.begin(), choices.end());
  if (!values.empty()) return values;
  for (const Format& format : all_formats()) {
    if (option.name == "format" && format.make_writer != nullptr) values.insert(format.name);
    if (option.name == "compression") values.insert(format.compressions.begin(), format.compressions.end());
  }
  return values;
}

bool value_is_file(const Option& option) {
  return option.type == OptionType::path || option.type == OptionType::matrix || option.type == OptionType::operand ||
         option.name == "output" || option.name == "report" || option.name == "logs";
}

/// Follows an unfinished line. Unlike the real parser it refuses nothing, and passes over what it does not know.
class UnfinishedLine {
 public:
  void take(const std::string& word) {
    if (std::exchange(awaits_value_, nullptr) != nullptr) return;
    if (!is_option(word)) return take_operand(word);
    past_options_ = word == "--";
    const std::vector<const Option*> known = options();
    const auto named = std::ranges::find_if(known, [&](const Option* option) {
      return word == fmt::format("--{}", option->name) || word == std::string{'-', option->letter};
    });
    if (named != known.end() && (*named)->type != OptionType::flag) awaits_value_ = *named;
  }

  std::string candidates(const std::string& typed) const {
    std::string lines;
    std::set<std::string> offered;
    const auto offer = [&](std::string_view word, std::string_view meaning) {
      if (!word.starts_with(typed) || !offered.emplace(word).second) return;
      lines += fmt::format("{}{}{}\n", word, meaning.empty() ? "" : "\t", meaning);
    };
    if (awaits_value_ != nullptr) {
      for (const std::string_view value : values_to_offer(*awaits_value_)) offer(value, "");
      return (value_is_file(*awaits_value_) ? "any\n" : "none\n") + lines;
    }
    if (is_option(typed)) {
      for (const Option* option : options()) offer(fmt::format("--{}", option->name), option->help);
      offer("--help", "Explain this stage or command");
      if (next_ == NextWord::first) offer("--version", "Print the version");
      return "none\n" + lines;
    }
    const bool any_name = next_ == NextWord::first || next_ == NextWord::topic;
    for (const Command& command : all_commands()) {
      if (any_name || (next_ == NextWord::job && command.name == "run")) offer(command.name, command.summary);
    }
    for (const Stage& stage : all_stages()) {
      if (any_name || next_ == NextWord::job || next_ == NextWord::stage) offer(stage.name, stage.summary);
    }
    if (next_ == NextWord::input && !past_options_) offer("then", "Pass the result to another stage");
    if (next_ == NextWord::job_file) return "toml\n";
    return (next_ == NextWord::input || next_ == NextWord::file ? "any\n" : "none\n") + lines;
  }

 private:
  bool is_option(const std::string& word) const { return !past_options_ && word.starts_with('-'); }

  void take_operand(const std::string& word) {
    const bool starts_job = next_ == NextWord::first || next_ == NextWord::job;
    if ((starts_job || next_ == NextWord::stage) && find_stage(word) != nullptr) {
      stage_ = find_stage(word);
      next_ = NextWord::input;
    } else if (next_ == NextWord::first && find_command(word) != nullptr) {
      command_ = find_command(word);
      next_ = next_word_of(command_->operands);
    } else if (starts_job && word == "run") {
      next_ = NextWord::job_file;
    } else if (next_ == NextWord::input && word == "then" && !past_options_) {
      stage_ = nullptr;
      next_ = NextWord::stage;
    } else if (next_ == NextWord::job_file) {
      next_ = NextWord::file;
    } else if (next_ == NextWord::topic) {
      next_ = NextWord::nothing;
    }
  }

  /// Those that fit at this point; of two with one name, the first counts.
  std::vector<const Option*> options() const {
    std::vector<const Option*> all;
    const auto add = [&](std::span<const Option> options) {
      for (const Option& option : options) all.push_back(&option);
    };
    if (stage_ != nullptr) add(stage_->options);
    if (command_ != nullptr) add(command_->options);
    const bool has_job = command_ == nullptr || command_->takes_job();
    for (const Option& option : run_options()) {
      if (has_job || std::ranges::count(command_->shared, option.name) > 0) all.push_back(&option);
    }
    if (has_job) add(line_options());
    return all;
  }

  NextWord next_ = NextWord::first;
  const Command* command_ = nullptr;
  const Stage* stage_ = nullptr;
  const Option* awaits_value_ = nullptr;
  bool past_options_ = false;
};

}  // namespace

std::string_view completion_script(std::string_view shell) {
  if (shell == "bash") return kBashScript;
  if (shell == "zsh") return kZshScript;
  return shell == "fish" ? kFishScript : "";
}

std::string completion_candidates(std::vector<std::string> words) {
  if (words.empty()) words.emplace_back();
  UnfinishedLine line;
  for (const std::string& word : std::span(words).first(words.size() - 1)) line.take(word);
  return line.candidates(words.back());
}

}  // namespace sigmill
