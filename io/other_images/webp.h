// The metadata of a WebP file, which OpenCV passes over. The container is that of RFC 9649.
#pragma once

#include "io/data/file.h"
#include "io/image/metadata.h"

namespace sigmill {

/// Its EXIF, with the orientation, and its ICC profile and XMP.
ImageMetadata read_webp_metadata(const OutputFile& file);

}  // namespace sigmill
