// The headers of PBM, PGM, PPM and PFM files, and what OpenCV needs help with in them. `head` is a file's start.
#pragma once

#include <string_view>
#include <vector>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// "pnm", "pfm", or empty.
std::string_view netpbm_format_of(std::string_view head);

/// Changes our copy of a file where OpenCV would refuse it, shift its pixels or scale them.
void mend_netpbm(std::string_view head, OutputFile& copy, const Notify& notify);

/// The level that is white in what OpenCV gives, or 0 if the header names none. It stretches a PNM of few shades to 255
/// if it is text, but not if it is binary.
unsigned netpbm_white(std::string_view head);

/// Puts `white` in place of 65535 in the header of a 16-bit file that OpenCV made, unless a value passes it.
void state_netpbm_white(std::vector<unsigned char>& file, unsigned white);

}  // namespace sigmill
