// Gives each channel a page of its own where ImageJ could not open the result's pixels, as with RGB of floats, if it
// wrote the source or the output's name asks for that. That is how ImageJ itself stores them.
//
// No single page would do. Of one in planes ImageJ shows the first plane alone, and OpenCV 4 takes it for interleaved.
#pragma once

#include <memory>

#include "io/data/stream.h"

namespace sigmill {

/// Such a page waits in a scratch file, and reaches `writer` at its end. All else passes straight on.
std::unique_ptr<Writer> parting_channels_for_imagej(std::unique_ptr<Writer> writer, const WriteOptions& options);

}  // namespace sigmill
