// The side of `bandpass` that takes images.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// Adds --sigma and images to the declaration, and makes --cutoff optional.
void add_image_band(Stage& stage);

/// For settings without --cutoff.
Binder configure_image_band(const Settings& settings);

/// For settings with it.
Binder only_on_signals(const Settings& settings, Binder binder);

}  // namespace sigmill
