#include "pipeline/cli/stage_table.h"

#include <nlohmann/json.hpp>

#include "io/formats/formats.h"
#include "pipeline/cli/help.h"
#include "pipeline/options/parse.h"

namespace sigmill {
namespace {

std::string_view name_of(OptionType type) {
  switch (type) {
    case OptionType::flag: return "flag";
    case OptionType::integer: return "integer";
    case OptionType::number: return "number";
    case OptionType::choice: return "choice";
    case OptionType::size: return "size";
    case OptionType::extent: return "extent";
    case OptionType::bytes: return "bytes";
    case OptionType::position: return "position";
    case OptionType::level: return "level";
    case OptionType::integers: return "integers";
    case OptionType::numbers: return "numbers";
    case OptionType::frequencies: return "frequencies";
    case OptionType::decibels: return "decibels";
    case OptionType::selection: return "selection";
    case OptionType::operand: return "operand";
    case OptionType::axes: return "axes";
    case OptionType::text: return "text";
    case OptionType::texts: return "texts";
    case OptionType::path: return "path";
    case OptionType::matrix: return "matrix";
  }
  return "";
}

nlohmann::ordered_json list_of_options(const std::vector<Option>& options) {
  auto list = nlohmann::ordered_json::array();
  for (const Option& option : options) {
    list.push_back({{"name", option.name},
                    {"letter", option.letter != 0 ? std::string(1, option.letter) : ""},
                    {"type", counts_bases(option) ? "bases" : name_of(option.type)},
                    {"meaning", meaning_of(option)},
                    {"default", option.default_value},
                    {"required", option.required},
                    {"choices", option.choices},
                    {"shapes_results", option.shapes_results}});
  }
  return list;
}

}  // namespace

std::string stage_table() {
  nlohmann::ordered_json table = {{"version", SIGMILL_VERSION},
                                  {"run_options", list_of_options(run_options())},
                                  {"output_options", list_of_options(output_options())}};
  for (const Format& format : all_formats()) table["formats"].push_back(format.name);
  for (const Stage& stage : all_stages()) {
    std::vector<std::string_view> gives(stage.takes.size());
    std::ranges::transform(stage.takes, gives.begin(), [&](Kind kind) { return name_of(stage.gives(kind)); });
    for (const Option& option : stage.options) {
      if (option.type != OptionType::flag) continue;
      Settings flagged(stage.options);
      flagged.assign(option.name, true);
      if (const std::optional<Kind> kind = stage.traits(flagged).gives) gives.push_back(name_of(*kind));
    }
    table["stages"].push_back({{"name", stage.name},
                               {"summary", stage.summary},
                               {"details", stage.details},
                               {"facts", facts_of(stage)},
                               {"gives", gives},
                               {"options", list_of_options(stage.options)}});
  }
  return table.dump(2) + "\n";
}

}  // namespace sigmill
