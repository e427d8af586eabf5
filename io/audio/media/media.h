// The sound of MP4, M4A, MOV, Matroska, WebM and ADTS files, which libsndfile lacks and FFmpeg decodes.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// A container that is whole, and holds no sound.
class NoSoundTrack : public Error {
 public:
  using Error::Error;
};

/// Looks at the file's first bytes and consumes none.
bool is_media(InputFile& file);

/// A pipe is first copied to a scratch file.
std::unique_ptr<Reader> open_media(InputFile file, const ReadOptions& options);

}  // namespace sigmill
