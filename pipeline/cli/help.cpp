#include "pipeline/cli/help.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

#include "pipeline/cli/arguments.h"
#include "pipeline/stages/families.h"

namespace sigmill {
namespace {

constexpr std::size_t kTerminalWidth = 100;
constexpr std::size_t kMarkdownWidth = 120;
constexpr std::size_t kOptionColumn = 28;
constexpr std::size_t kUsageColumn = 38;

/// `start`, then `text` in lines that are indented by `indent`.
std::string wrap(std::string start, std::string_view text, std::size_t indent, std::size_t width = kTerminalWidth) {
  std::string wrapped;
  if (!start.empty() && start.size() + 2 > indent) wrapped = std::exchange(start, "") + "\n";
  std::string line = fmt::format("{:{}}", start, indent);
  std::istringstream words{std::string(text)};
  for (std::string word; words >> word; line += word) {
    if (line.size() > indent && line.size() + 1 + word.size() > width) {
      wrapped += std::exchange(line, std::string(indent, ' ')) + "\n";
    }
    if (line.size() > indent) line += ' ';
  }
  return wrapped + line + "\n";
}

std::string default_of(const Option& option) {
  return std::string(option.required ? "required" : option.default_value);
}

std::string list_options(const std::vector<Option>& options) {
  std::string text;
  for (const Option& option : options) text += wrap("  " + synopsis_of(option), explanation_of(option), kOptionColumn);
  return text;
}

std::string list_examples(const std::vector<std::string_view>& examples) {
  return fmt::format("\nExample{}:\n  sigmill {}\n", examples.size() > 1 ? "s" : "",
                     fmt::join(examples, "\n  sigmill "));
}

/// The end of the help on a stage or a command.
std::string list_own_options(const std::vector<Option>& options, bool takes_job) {
  return (options.empty() ? "" : "\nOptions:\n" + list_options(options)) +
         (takes_job ? "\n'sigmill help' lists the options for input, output and threads.\n" : "");
}

std::string markdown_cell(std::string_view text) {
  std::string cell;
  for (const char symbol : text) cell += symbol == '|' ? "\\|" : std::string(1, symbol);
  return cell;
}

/// Help is plain text, in which `*` is a wildcard.
std::string markdown_text(std::string_view text) {
  std::string escaped;
  bool in_code = false;
  for (const char symbol : text) {
    in_code = in_code != (symbol == '`');
    if (!in_code && (symbol == '*' || symbol == '<')) escaped += '\\';
    escaped += symbol;
  }
  return escaped;
}

std::string tabulate_options(const std::vector<Option>& options) {
  std::string text = options.empty() ? "" : "\n| Option | Meaning | Default |\n|---|---|---|\n";
  for (const Option& option : options) {
    text += fmt::format("| `{}` | {} | {} |\n", markdown_cell(synopsis_of(option)),
                        markdown_cell(markdown_text(meaning_of(option))), default_of(option));
  }
  return text;
}

}  // namespace

std::string synopsis_of(const Option& option) {
  std::string text =
      option.letter != 0 ? fmt::format("-{}, --{}", option.letter, option.name) : fmt::format("--{}", option.name);
  switch (option.type) {
    case OptionType::flag: return text;
    case OptionType::integer: return text + " N";
    case OptionType::number: return text + " X";
    case OptionType::choice: return fmt::format("{} {}", text, fmt::join(choice_names(option), "|"));
    case OptionType::size:
    case OptionType::extent: return text + " SIZE";
    case OptionType::bytes: return text + " BYTES";
    case OptionType::path: return text + " FILE";
    case OptionType::matrix: return text + " FILE|NUMBERS";
    case OptionType::position: return text + (option.min >= 0 ? " LENGTH" : " PLACE");
    case OptionType::level: return text + " LEVEL";
    case OptionType::integers:
    case OptionType::numbers:
    case OptionType::selection: return text + " LIST";
    case OptionType::decibels: return text + " DB";
    case OptionType::frequencies: return text + " HZ";
    case OptionType::operand: return text + " X";
    case OptionType::axes: return text + " LETTERS";
    default: return text + " TEXT";
  }
}

std::string meaning_of(const Option& option) {
  std::string text(option.help);
  if (!option.unit.empty()) text += fmt::format(", in {}", option.unit);
  // A bound that only keeps a number above zero is no news.
  const bool bounded = option.max < 1e9 || (option.min >= 1 && option.type == OptionType::integer);
  if (bounded) text += fmt::format(" ({})", describe_range(option));
  return text;
}

std::string explanation_of(const Option& option) {
  return meaning_of(option) + (default_of(option).empty() ? "" : " [" + default_of(option) + "]");
}

std::string facts_of(const Stage& stage) {
  const std::string equals = stage.reference.empty() ? "" : fmt::format(" Its reference: {}.", stage.reference);
  std::string along;
  for (const AxisName axis : stage.along)
    along += fmt::format("{}{}", along.empty() ? ", and works along " : ", ", name_of(axis));
  return fmt::format("It takes {}{}.{}", describe_kinds(stage.takes), along, equals);
}

std::vector<std::string_view> chain_examples() {
  return {"gaussian --sigma 3 photo.png -o soft.png",
          "median --size 7 then gaussian --sigma 1 'scans/**/*.tif' -o clean/", "match -p 'GGC*GAG*C*GC' genome.fa.gz"};
}

std::string general_help() {
  std::string text = fmt::format("sigmill {}.\n\nUsage:\n  sigmill {}\n", kPurpose, kChainUsage);
  for (const Command& command : all_commands()) {
    text += wrap(fmt::format("  sigmill {} {}", command.name, command.usage), command.summary, kUsageColumn);
  }
  text += "  sigmill --version\n\nAn INPUT is a file, a folder, a quoted glob or - for standard input.\n" +
          list_examples(chain_examples()) + "\nThe stages follow; 'sigmill help STAGE' gives the options of one.\n";
  for (const StageFamily& family : stage_families()) {
    text += fmt::format("\n{}:\n", family.title);
    for (const Stage& stage : family.stages) text += wrap(fmt::format("  {}", stage.name), stage.summary, 15);
  }
  return text + "\nOptions that go anywhere on the line:\n" + list_options(run_options()) +
         list_options(line_options());
}

std::string command_help(const Command& command) {
  return fmt::format("sigmill {} {}: {}\n\n", command.name, command.usage, command.summary) +
         wrap("", command.details, 0) + list_examples(command.examples) +
         list_own_options(command.options, command.takes_job());
}

std::string stage_help(const Stage& stage) {
  return fmt::format("sigmill {}: {}\n\n{}\n{}", stage.name, stage.summary, wrap("", stage.details, 0),
                     wrap("", facts_of(stage), 0)) +
         list_examples({stage.example}) + list_own_options(stage.options, true);
}

std::string stage_reference() {
  std::string text =
      "# Stages\n\n<!-- Made from the stage table by ./dev docs. Edit pipeline/stages/, not this page. -->\n\n"
      "A SIZE is in samples or pixels: `5`, `5x9` (width x height), or a time such as `20ms`. In a job file, an "
      "option\n"
      "is a key of the same name: `size = 5`.\n";
  for (const StageFamily& family : stage_families()) {
    text += fmt::format("\n| {} | |\n|---|---|\n", family.title);
    for (const Stage& stage : family.stages) text += fmt::format("| [{0}](#{0}) | {1} |\n", stage.name, stage.summary);
  }
  for (const Stage& stage : all_stages()) {
    text += fmt::format("\n## {}\n\n{}\n{}\n```sh\nsigmill {}\n```\n{}", stage.name,
                        wrap("", markdown_text(stage.details), 0, kMarkdownWidth),
                        wrap("", markdown_text(facts_of(stage)), 0, kMarkdownWidth), stage.example,
                        tabulate_options(stage.options));
  }
  return text + "\n## Options for every stage\n" + tabulate_options(run_options()) +
         "\n## Options for the command line only\n" + tabulate_options(line_options());
}

}  // namespace sigmill
