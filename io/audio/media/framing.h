// Walks over a container's framing. FFmpeg reads a cut file short, and leaps over damage in Matroska, without an error.
#pragma once

#include <optional>
#include <string>

#include "io/data/file.h"

namespace sigmill {

enum class MediaContainer { mp4, matroska, adts };

std::optional<MediaContainer> media_container_of(InputFile& file);

struct MediaFault {
  std::string message;                     ///< Empty for a file that is whole.
  std::uint64_t sound_bytes = UINT64_MAX;  ///< What follows these is damaged, and must not be decoded.
};

/// The file has a size.
MediaFault find_media_fault(InputFile& file, MediaContainer container);

}  // namespace sigmill
