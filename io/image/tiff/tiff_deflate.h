// Decodes TIFF's deflate strips and tiles. libtiff stops once it has the bytes that it wanted, so damage that makes a
// block longer never meets the checksum.
#pragma once

#include <span>
#include <string_view>

#include "io/image/tiff/tiff_page.h"

namespace sigmill {

/// Fills `bytes` from a zlib stream, and returns what is wrong with it, or nothing. A `padded` one may hold more.
std::string_view inflate_tiff_block(std::span<const std::byte> packed, std::span<std::byte> bytes, bool padded);

/// Turns inflated rows into samples in this machine's byte order. `swapped` tells that the file has the other.
void undo_tiff_predictor(const TiffPage& page, bool swapped, std::span<std::byte> rows);

}  // namespace sigmill
