// Walks over a container's outer framing. FFmpeg reads a cut file short without an error, so this finds the cut.
#pragma once

#include <optional>
#include <string>

#include "io/data/file.h"

namespace sigmill {

enum class MediaContainer { mp4, matroska, adts };

std::optional<MediaContainer> media_container_of(InputFile& file);

/// The message for a file that is cut short, or else nothing. The file has a size.
std::string find_media_cut(InputFile& file, MediaContainer container);

}  // namespace sigmill
