// Help and the stage reference, made from the stage table.
#pragma once

#include <string>

#include "pipeline/stages/stage.h"

namespace sigmill {

std::string general_help();
std::string stage_help(const Stage& stage);

/// The text of docs/stages.md.
std::string stage_reference();

}  // namespace sigmill
