// Help and the stage reference, made from the tables of stages and commands.
#pragma once

#include <string>

#include "pipeline/cli/command_table.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

inline constexpr std::string_view kPurpose = "filters, analyses and searches audio, measured series, images and DNA";
inline constexpr std::string_view kChainUsage = "STAGE [options] [then STAGE [options]]... INPUT... [-o OUTPUT]";

/// Command lines, without "sigmill ".
std::vector<std::string_view> chain_examples();

std::string general_help();
std::string command_help(const Command& command);
std::string stage_help(const Stage& stage);

/// "-j, --threads N".
std::string synopsis_of(const Option& option);

/// An option's help, with its unit and range.
std::string meaning_of(const Option& option);

/// That, and its default in brackets.
std::string explanation_of(const Option& option);

/// What a stage takes, and its reference.
std::string facts_of(const Stage& stage);

/// The text of docs/reference/stages.md.
std::string stage_reference();

}  // namespace sigmill
