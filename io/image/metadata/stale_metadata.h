// Metadata that shows or sums up the pixels as they were read, and so would be false of an output.
#pragma once

#include "io/data/header.h"
#include "io/image/metadata.h"

namespace sigmill {

/// Drops XMP's thumbnails, GDAL's statistics, and a profile that is not for `colour`.
void drop_stale_metadata(ImageMetadata& metadata, Colour colour);

/// Makes the map position, the resolution, EXIF's size and the items of each band follow the axes, channels and
/// gain of `layout`. A spectrum has none of them, and no no-data value or mask.
void follow_axes(ImageMetadata& metadata, const Layout& layout);

/// Makes GDAL's scales true of values from which `black` is taken, and which are then multiplied by `factor`.
void follow_levels(ImageMetadata& metadata, double black, double factor);

}  // namespace sigmill
