// The man page, made from the tables of commands, stages and options.
#pragma once

#include <string>

namespace sigmill {

/// sigmill(1), in roff.
std::string man_page();

}  // namespace sigmill
