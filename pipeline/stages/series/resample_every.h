// `resample --every`: a row for each bin of time.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// Throws Error unless --every is a duration.
Binder configure_resample_every(const Settings& settings);

}  // namespace sigmill
