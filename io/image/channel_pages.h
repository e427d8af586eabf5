// Gives each channel a page of its own where ImageJ wrote the source and could not open the result's pixels, as with
// RGB of floats. That is how ImageJ itself stores them.
#pragma once

#include <memory>

#include "io/data/stream.h"

namespace sigmill {

/// Such a page waits in a scratch file, and reaches `writer` at its end. All else passes straight on.
std::unique_ptr<Writer> parting_channels_for_imagej(std::unique_ptr<Writer> writer, const WriteOptions& options);

}  // namespace sigmill
