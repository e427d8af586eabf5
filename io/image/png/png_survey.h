// A second look at a PNG in which a decoder has met a fault: which of its pixels do its checksums vouch for?
#pragma once

#include "io/data/file.h"

namespace sigmill {

struct PngSurvey {
  std::uint64_t intact_bytes = 0;  ///< Of the inflated rows, with the byte that names each one's filter.
  bool verified = false;           ///< They are all that there are, and their own checksum holds.
  bool cut = false;                ///< Nothing is wrong but that the file ends after them.
};

PngSurvey survey_png(const InputFile& file);

}  // namespace sigmill
