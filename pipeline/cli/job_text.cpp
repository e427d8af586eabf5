#include "pipeline/cli/job_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "io/data/text.h"
#include "io/data/words.h"
#include "pipeline/options/parse.h"

namespace sigmill {
namespace {

constexpr std::size_t kLongestInlineList = 100;

nlohmann::ordered_json plain_number(double number) {
  if (number == std::floor(number) && std::abs(number) < 0x1p53) return static_cast<std::int64_t>(number);
  return number;
}

/// Whether the reader of job files would spell this number as `text` again.
bool survives_as_number(const std::string& text) {
  double number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return std::isfinite(number) && fmt::format("{}", number) == text;
}

/// JSON's numbers and strings are TOML's too, but for the character DEL.
std::string toml_value(const nlohmann::ordered_json& value) {
  std::string text;
  try {
    for (const char symbol : value.dump()) text += symbol == '\x7f' ? "\\u007f" : std::string(1, symbol);
  } catch (const nlohmann::ordered_json::type_error&) {
    fail("'{}' is not UTF-8, which a job file must be; rename it, or give it on the command line of the run",
         value.get<std::string>());
  }
  return text;
}

std::string toml_line(std::string_view key, const nlohmann::ordered_json& value) {
  return fmt::format("{} = {}\n", key, toml_value(value));
}

std::string toml_list(std::string_view key, const std::vector<std::string>& texts) {
  std::vector<std::string> values(texts.size());
  std::ranges::transform(texts, values.begin(), [](const std::string& text) { return toml_value(text); });
  const std::string line = fmt::format("{} = [{}]\n", key, fmt::join(values, ", "));
  return line.size() <= kLongestInlineList ? line : fmt::format("{} = [\n  {},\n]\n", key, fmt::join(values, ",\n  "));
}

/// The options that were given, but for those that `inherited` supplies anyway.
std::string toml_options(const Settings& settings, const Settings* inherited = nullptr) {
  std::string text;
  for (const Option& option : settings.options()) {
    if (!settings.has(option.name) || option.name == "output") continue;  // -o has become the last stage's output.
    const std::vector<std::string> values = settings.texts(option.name);
    if (inherited != nullptr && inherited->has(option.name) && inherited->texts(option.name) == values) continue;
    text += option.type == OptionType::texts ? toml_list(option.name, values)
                                             : toml_line(option.name, typed_value(option, values.back()));
  }
  return text;
}

/// Joins an output to its job file's folder, in whose own name a brace must stay a brace.
std::string output_from_here(const Located& output) {
  if (output.path() == output.text) return output.text;
  const std::string base = with_doubled("{}", output.base.native());
  std::error_code ignored;
  const bool hides_folder = base != output.base && std::filesystem::is_directory(output.path(), ignored);
  const std::filesystem::path path = std::filesystem::path(base) / output.text;
  return hides_folder ? path / "" : path;
}

std::string toml_inputs(const std::vector<Located>& inputs) {
  std::vector<std::string> names;
  for (const Located& input : inputs) {
    // An escaped wildcard would still end the glob's fixed part, and so change {dir}.
    const bool wild_base = input.path() != input.text && input.base.native().find_first_of("*?[") != std::string::npos;
    if (std::error_code ignored; wild_base && !std::filesystem::exists(input.path(), ignored)) {
      fail("the folder '{}' would be read as part of the glob '{}'; print the job from within that folder",
           input.base.string(), input.text);
    }
    names.push_back(input.path());
  }
  return names.empty() ? "" : toml_list("input", names);
}

std::string toml_stage(const Job& job, std::size_t index) {
  const JobStage& stage = job.stages[index];
  std::string text = "[[stage]]\n";
  if (stage.name != stage.stage->name) text += toml_line("name", stage.name);
  text += toml_line("use", stage.stage->name);
  const bool follows = stage.from ? *stage.from + 1 == index : index == 0;
  if (!follows) text += toml_line("from", stage.from ? job.stages[*stage.from].name : "input");
  text += toml_options(stage.settings);
  if (stage.output) text += toml_line("output", output_from_here(*stage.output));
  return text + toml_options(stage.writing, &job.settings);
}

}  // namespace

nlohmann::ordered_json typed_value(const Option& option, const std::string& text) {
  switch (option.type) {
    case OptionType::flag: return text == "true";
    case OptionType::integer:
      return plain_number(counts_bases(option) ? double(parse_base_count(text)) : parse_number(text));
    case OptionType::number: return plain_number(parse_number(text));
    case OptionType::choice:
    case OptionType::size:
    case OptionType::extent:
    case OptionType::operand:
    case OptionType::bytes:
      if (survives_as_number(text)) return plain_number(parse_number(text));
      return text;
    default: return text;
  }
}

std::string job_as_toml(const Job& job) {
  if (job.settings.has("files-from") && !job.listed_base.empty() && job.listed_base != ".") {
    fail("the names in {} are relative to '{}'; print the job from within that folder", job.settings.text("files-from"),
         job.listed_base.string());
  }
  std::string text = toml_inputs(job.inputs) + toml_options(job.settings);
  for (std::size_t index = 0; index < job.stages.size(); ++index) {
    if (!text.empty()) text += '\n';
    text += toml_stage(job, index);
  }
  return text;
}

}  // namespace sigmill
