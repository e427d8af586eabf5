// Metadata to tags and back. PNG and JPEG hold EXIF as a small TIFF file; TIFF holds the same tags among its own.
#pragma once

#include "io/image/tiff_directory.h"

namespace sigmill {

inline constexpr std::string_view kJpegExifPrefix{"Exif\0\0", 6};

ImageMetadata metadata_of_tags(const TagTree& tree);

/// All but the no-data value and min_is_white, which depend on how the samples are stored.
TagTree tags_of_metadata(const ImageMetadata& metadata);

void set_resolution(TiffDirectory& tags, const Resolution& resolution);

/// Stores an EXIF block without its thumbnail, and takes from it the orientation and, if none is known, the resolution.
void adopt_exif(ImageMetadata& metadata, std::string_view exif);

/// The block to write: the one that was read, or a new one if only the orientation needs it.
std::string exif_to_write(const ImageMetadata& metadata);

}  // namespace sigmill
