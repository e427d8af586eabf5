// Picks the unit of a FITS file that is read.
#pragma once

#include "io/data/stream.h"
#include "io/fits/cards.h"
#include "io/fits/module.h"

namespace sigmill {

struct FitsImage {
  FitsUnit unit;
  FitsCards header;  ///< With what an empty first unit says of the whole file.
};

/// Moves to the unit that --hdu names, or else to the first image. Throws Error if that is none.
FitsImage find_fits_image(FitsFile& file, std::uint64_t file_bytes, const ReadOptions& options);

}  // namespace sigmill
