// Help and the stage reference, made from the stage table.
#pragma once

#include <string>

#include "pipeline/stages/stage.h"

namespace sigmill {

std::string general_help();
std::string diff_help(const std::vector<Option>& options);
std::string exact_help(const std::vector<Option>& options);
std::string stage_help(const Stage& stage);
std::string compare_help(const std::vector<Option>& options);
std::string submit_help(const std::vector<Option>& options);

/// An option's help, with its unit and range.
std::string meaning_of(const Option& option);

/// The text of docs/stages.md.
std::string stage_reference();

}  // namespace sigmill
