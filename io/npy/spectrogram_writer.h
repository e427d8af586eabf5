// Writes a spectrogram as .npy in the shape that librosa uses: bands × frames, with channels first if there are
// several.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// It takes one item. Frames that do not fit a few megabytes wait in a scratch file.
std::unique_ptr<Writer> make_npy_spectrogram_writer(OutputFile& file, const Layout& layout,
                                                    const WriteOptions& options);

}  // namespace sigmill
