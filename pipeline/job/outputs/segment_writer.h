// Cuts a spectrogram into pages, for --segment.
#pragma once

#include <memory>

#include "io/data/stream.h"

namespace sigmill {

/// Whether an item is to be written in segments, or is one of them.
bool has_segments(const Layout& layout);

/// Gives `pages` each segment as an item, and other items as they are. A lone last frame joins the segment before it:
/// a recording of a whole number of segments has one, centred on its very end.
std::unique_ptr<Writer> cutting_segments(std::unique_ptr<Writer> pages);

}  // namespace sigmill
