// What is checked in an EXR file before OpenCV gets it. The layout is that of OpenEXR's "File Layout".
#pragma once

#include "io/data/file.h"

namespace sigmill {

/// Whether a file of one part in scan lines ends before its last block does. Newer versions of OpenEXR would say so on
/// standard error themselves. Any other fault is left to the decoder.
bool is_cut_exr(const OutputFile& file);

}  // namespace sigmill
