// What the stages that average over segments share: their options, and the frequencies of their results.
#pragma once

#include "filters/spectrum/welch.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// size, overlap, window and detrend, and then `more`.
std::vector<Option> welch_options(const std::vector<Option>& more);

Segments welch_segments(const Settings& settings, std::size_t size);

Layout spectrum_layout(const Layout& input, std::size_t size, std::shared_ptr<const Display> display);

/// The two frequencies of --freq, or none. Throws Error if they are wrong.
std::vector<double> spectrum_band(const Settings& settings);

/// The bins that --freq keeps, of those of `layout`, which then has only them.
Range keep_band(std::span<const double> band, Layout& layout);

}  // namespace sigmill
