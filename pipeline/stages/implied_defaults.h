// The defaults that give way to another option of the same stage, so that a report tells the values that were used.
#pragma once

#include <optional>

#include "pipeline/stages/stage.h"

namespace sigmill {

/// What holds in place of the declared default of a stage's option that was not given, if anything does. It is empty
/// where the option then has no value, or one that follows the input.
inline std::optional<std::string_view> implied_default(const Stage& stage, const Settings& settings,
                                                       std::string_view option) {
  struct Rule {
    std::string_view stage, cause, option, value;
  };
  constexpr Rule kRules[] = {{"match", "prosite", "alphabet", "protein"}, {"motif", "min-score", "p-value", ""},
                             {"spectrum", "bands", "scale", "power"},     {"spectrum", "bands", "size", ""},
                             {"bandpass", "sigma", "border", "nearest"},  {"threshold", "level", "using", ""}};
  for (const Rule& rule : kRules) {
    if (rule.stage != stage.name || rule.option != option || settings.has(option)) continue;
    const bool is_flag = settings.find(rule.cause)->type == OptionType::flag;
    if (is_flag ? settings.flag(rule.cause) : settings.has(rule.cause)) return rule.value;
  }
  return std::nullopt;
}

}  // namespace sigmill
