// The stage table as JSON, from which bindings make their functions.
#pragma once

#include <string>

namespace sigmill {

std::string stage_table();

}  // namespace sigmill
