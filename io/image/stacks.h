// What ImageJ, OME, tifffile and MetaMorph say of a stack of images in a TIFF's tags. Their readers believe it over
// the pages that they find, so it must be kept true.
#pragma once

#include "io/data/header.h"
#include "io/image/tiff_directory.h"

namespace sigmill {

/// The images that the tags announce for a file of one directory, which then lie end to end. 1 if they announce none.
std::int64_t announced_images(const TiffDirectory& tags, const Layout& layout);

/// Makes ImageJ's labels, ranges and overlays from a big-endian file fit a little-endian one. To TIFF they are bytes.
void swap_imagej_metadata(TiffDirectory& tags);

/// Corrects or drops the description of a page that is written with `layout`, in a file of `pages`.
void fit_description(TiffDirectory& tags, const Layout& layout, std::int64_t pages);

}  // namespace sigmill
