// The options that `offset` and `align` share.
#pragma once

#include "pipeline/stages/common.h"

namespace sigmill {

inline std::vector<Option> registration_options() {
  return {{.name = "to",
           .type = OptionType::operand,
           .help = "What to lie on: a file or a stage, or the first or the previous plane of a stack",
           .required = true,
           .choices = {"first", "previous"}},
          {.name = "channel",
           .type = OptionType::selection,
           .help = "Measure on these channels, by number from 1 or by name; by default, on the mean of all"},
          {.name = "despeckle",
           .type = OptionType::integer,
           .help = "Measure on copies with a median of this size, so that hot pixels and clicks do not count",
           .unit = "pixels or samples",
           .min = 1,
           .max = 255},
          {.name = "max-shift",
           .type = OptionType::size,
           .help = "Look no further than this in either direction: 20, 20x5 (x and y) or 500ms",
           .unit = "pixels or samples"}};
}

/// With a file or a stage as --to, that is the stage's second input. With a word there is only one.
inline bool is_to_own_plane(const Settings& settings) {
  return settings.has("to") && settings.get<Operand>("to").kind == Operand::Kind::word;
}

inline void check_registration(const Settings& settings) {
  if (settings.get<Operand>("to").kind != Operand::Kind::number) return;
  fail("--to {} is a number; give a file, first or previous", settings.text("to"));
}

}  // namespace sigmill
