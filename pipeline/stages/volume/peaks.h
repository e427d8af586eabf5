// The side of `peaks` that searches volumes.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// Whether --distance has three parts, or is a length on a volume.
bool is_volume_search(const Settings& settings, const Layout& input);

/// Each peak is listed under its own page. A volume's count or closest pair is under its first.
Plan plan_volume_peaks(const Settings& settings, const Layout& input);

}  // namespace sigmill
