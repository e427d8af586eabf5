// Metadata to tags and back. PNG and JPEG hold EXIF as a small TIFF file; TIFF holds the same tags among its own.
#pragma once

#include "io/image/metadata/tiff_directory.h"

namespace sigmill {

inline constexpr std::string_view kJpegExifPrefix{"Exif\0\0", 6};

inline constexpr std::uint16_t kRatingTag = 0x4746;
inline constexpr std::uint16_t kRatingPercentTag = 0x4749;

ImageMetadata metadata_of_tags(const TagTree& tree);

/// All but the no-data value and min_is_white, which depend on how the samples are stored.
TagTree tags_of_metadata(const ImageMetadata& metadata);

/// A list of what those tags lack of its EXIF, or empty.
std::string exif_lost_in_tiff(const ImageMetadata& metadata);

void set_resolution(TiffDirectory& tags, const Resolution& resolution);

/// Stores an EXIF block without its thumbnail, and takes from it the orientation and, if none is known, the resolution.
void adopt_exif(ImageMetadata& metadata, std::string_view exif);

/// Corrects the width and the height that a block states, in place.
void set_exif_size(std::string& exif, std::uint64_t width, std::uint64_t height);

/// The block to write: the one that was read, or a new one if only the orientation needs it.
std::string exif_to_write(const ImageMetadata& metadata);

}  // namespace sigmill
