#include "pipeline/cli/help.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "pipeline/cli/arguments.h"

namespace sigmill {
namespace {

constexpr std::size_t kTerminalWidth = 100;
constexpr std::size_t kMarkdownWidth = 120;
constexpr std::size_t kOptionColumn = 28;

constexpr std::string_view kUsage = R"(sigmill filters, analyses and searches audio, measured series, images and DNA.

Usage:
  sigmill STAGE [options] [then STAGE [options]]... INPUT... [-o OUTPUT]
  sigmill run JOB.toml [INPUT...]     run a job file
  sigmill check JOB.toml              validate it, and show its graph
  sigmill compare STAGE ... INPUT...  a stage beside FFTW or OpenCV; also: compare run JOB.toml
  sigmill submit --tasks N run ...    the same run as a Slurm job array
  sigmill info [FILE...]              what a file holds; with no FILE, the SIMD level and library versions
  sigmill diff A B                    two files, value by value
  sigmill multiply A B  |  power A N  exact integers, polynomials and matrices
  sigmill help --format schema        a JSON Schema of job files, for editors
  sigmill help [STAGE]  |  --version

An INPUT is a file, a folder, a quoted glob or - for standard input.

Examples:
  sigmill gaussian --sigma 3 photo.png -o soft.png
  sigmill median --size 7 then gaussian --sigma 1 'scans/**/*.tif' -o clean/
  sigmill match -p 'GGC*GAG*C*GC' genome.fa.gz
)";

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
    default: return text + " TEXT";
  }
}

std::string default_of(const Option& option) { return std::string(option.required ? "required" : option.fallback); }

std::string list_options(const std::vector<Option>& options) {
  std::string text;
  for (const Option& option : options) {
    const std::string fallback = default_of(option).empty() ? "" : " [" + default_of(option) + "]";
    text += wrap("  " + synopsis_of(option), meaning_of(option) + fallback, kOptionColumn);
  }
  return text;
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

std::string facts_of(const Stage& stage) {
  const std::string equals = stage.reference.empty() ? "" : fmt::format(" Its reference: {}.", stage.reference);
  return fmt::format("It takes {}.{}", describe_kinds(stage.takes), equals);
}

}  // namespace

std::string meaning_of(const Option& option) {
  std::string text(option.help);
  if (!option.unit.empty()) text += fmt::format(", in {}", option.unit);
  // A bound that only keeps a number above zero is no news.
  const bool bounded = option.max < 1e9 || (option.min >= 1 && option.type == OptionType::integer);
  if (bounded) text += fmt::format(" ({})", describe_range(option));
  return text;
}

std::string general_help() {
  std::string text = std::string(kUsage) + "\nStages ('sigmill help STAGE' gives the options):\n";
  for (const Stage& stage : all_stages()) text += wrap(fmt::format("  {}", stage.name), stage.summary, 15);
  return text + "\nOptions that go anywhere on the line:\n" + list_options(run_options()) +
         list_options(line_options());
}

std::string diff_help(const std::vector<Option>& options) {
  constexpr std::string_view kDetails =
      "A and B are sounds, images, .npy arrays or tables, in any two formats; B is the reference. With no tolerance, "
      "all values must be equal. NaN equals NaN, and another shape is a difference. The exit status is 0 within "
      "tolerance, and else 1.";
  return fmt::format("sigmill diff A B: Compare two files, value by value\n\n{}\nOptions:\n{}", wrap("", kDetails, 0),
                     list_options(options));
}

std::string exact_help(const std::vector<Option>& options) {
  constexpr std::string_view kDetails =
      "An operand is an integer of any size (-12, 0x1f), a polynomial as its coefficients, lowest first (1,2,3), or a "
      "matrix ('1,1;1,0'). @FILE reads one from a file, where line breaks may part the rows, and @- from standard "
      "input. The result has the same form, and goes to standard output or to -o. One past --max-memory is refused.";
  return fmt::format(
      "sigmill multiply A B, sigmill power A N: Exact products and powers\n\n{}\nExamples:\n  sigmill multiply 1,2 "
      "1,3,2\n"
      "  sigmill power '1,1;1,0' 100\n\nOptions:\n{}",
      wrap("", kDetails, 0), list_options(options));
}

std::string stage_help(const Stage& stage) {
  std::string text = fmt::format("sigmill {}: {}\n\n{}\n{}\nExample:\n  sigmill {}\n", stage.name, stage.summary,
                                 wrap("", stage.details, 0), wrap("", facts_of(stage), 0), stage.example);
  if (!stage.options.empty()) text += "\nOptions:\n" + list_options(stage.options);
  return text + "\n'sigmill help' lists the options for input, output and threads.\n";
}

std::string compare_help(const std::vector<Option>& options) {
  constexpr std::string_view kDetails =
      "Runs each stage and its reference on your own files, and tells how far the results differ, where, and how long "
      "each took. In a chain or a job, each stage is checked on the input that it really gets. No output is written. "
      "The tolerance is the stage's own unless you give one. The exit status is 0 within tolerance, and else 1.";
  return fmt::format(
      "sigmill compare: Check stages against FFTW, OpenCV or their definition\n\n"
      "  sigmill compare STAGE [options] [then STAGE [options]]... INPUT...\n"
      "  sigmill compare run JOB.toml [INPUT...]\n\n{}\nOptions:\n{}",
      wrap("", kDetails, 0), list_options(options));
}

std::string submit_help(const std::vector<Option>& options) {
  constexpr std::string_view kDetails =
      "Checks the job, and hands it to sbatch: an array whose task I runs this line with --shard I/N, and a step after "
      "it that runs the line with --merge-shards N. -j N asks for N CPUs a task; without it, a task uses those that it "
      "is given. --resume passes to the tasks. --dry-run prints the calls and scripts, and submits nothing. All nodes "
      "must see this program and these files at the same paths.";
  return fmt::format(
      "sigmill submit: Run a batch as a Slurm job array\n\n"
      "  sigmill submit --tasks N [options] run JOB.toml [INPUT...]\n"
      "  sigmill submit --tasks N [options] STAGE [options] [then STAGE [options]]... INPUT... -o OUTPUT\n\n"
      "{}\nOptions:\n{}",
      wrap("", kDetails, 0), list_options(options));
}

std::string stage_reference() {
  std::string text =
      "# Stages\n\n<!-- Made from the stage table by ./dev docs. Edit pipeline/stages/, not this page. -->\n\n"
      "A SIZE is in samples or pixels: `5`, `5x9` (width x height), or a time such as `20ms`. In a job file, an "
      "option\n"
      "is a key of the same name: `size = 5`.\n\n| Stage | Does |\n|---|---|\n";
  for (const Stage& stage : all_stages()) text += fmt::format("| [{0}](#{0}) | {1} |\n", stage.name, stage.summary);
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
