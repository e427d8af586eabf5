// Sets options from the typed values that a program gives.
#pragma once

#include <sigmill/pipeline.h>

#include "pipeline/options/settings.h"

namespace sigmill {

/// Throws Error with the option's name, also for one that `settings` does not have.
void set_option(Settings& settings, const std::string& name, const OptionValue& value);

}  // namespace sigmill
