// Turns images upright on their way to a format that cannot hold the orientation tag.
#pragma once

#include <memory>

#include "io/data/stream.h"

namespace sigmill {

/// A page that is not upright waits in a scratch file, and reaches `writer` at its end. All else passes straight on.
std::unique_ptr<Writer> turning_upright(std::unique_ptr<Writer> writer, Notify notify);

/// The same for a FITS image, whose first row is its lowest, on its way to a format that is only looked at.
std::unique_ptr<Writer> turning_fits_upright(std::unique_ptr<Writer> writer);

}  // namespace sigmill
