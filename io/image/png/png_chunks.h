// PNG's chunks, and the metadata in them. It may follow the pixels, where libpng would reach it too late for a header.
#pragma once

#include <string_view>

#include "io/data/file.h"
#include "io/data/stream.h"
#include "io/image/metadata.h"

namespace sigmill {

inline constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1a\n";

/// A chunk with its length and checksum.
std::string png_chunk(std::string_view name, std::string_view bytes);

/// It quietly leaves out what is damaged, which the reading of the pixels then reports.
ImageMetadata read_png_metadata(const InputFile& file, const Notify& notify);

/// The chunks that go between the header and the pixels.
std::string png_metadata_chunks(const ImageMetadata& metadata);

}  // namespace sigmill
