// What must be known of a JPEG 2000 before OpenCV is given it.
#pragma once

#include <string_view>

#include "io/data/file.h"

namespace sigmill {

/// What OpenJPEG will take for the tiles in the SIZ marker (ITU-T T.800, A.5.1). More than the file can hold are an
/// Error.
double jp2_tile_bytes(const OutputFile& file);

/// The highest level of the first channel, which OpenCV does not scale; or 0.
unsigned jp2_white(const OutputFile& file);

/// OpenCV would turn sYCC into RGB by the formula of analogue television, and a palette's colours into grey.
void refuse_rare_jp2_colours(const OutputFile& file);

}  // namespace sigmill
