// A FITS file's rows usually run upward, and a picture's downward. Stages pair rows as they are stored, so a mask that
// was saved from a FITS file as a PNG comes back upside down.
#pragma once

#include "pipeline/options/settings.h"

namespace sigmill {

/// One for each of a stage's files that is a picture beside a FITS input, or the other way round.
std::vector<std::string> notices_of_opposite_rows(const std::string& input, const Settings& settings,
                                                  const ReadOptions& options);

}  // namespace sigmill
