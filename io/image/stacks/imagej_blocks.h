// ImageJ's two private tags: blocks of labels, display ranges, colour tables and overlays, and the size of each.
#pragma once

#include "io/image/metadata/tiff_directory.h"

namespace sigmill {

inline constexpr std::uint16_t kImageJSizesTag = 50838;
inline constexpr std::uint16_t kImageJBlocksTag = 50839;

/// Blocks of one kind, such as a label for each page. Their numbers and UTF-16 text are little-endian.
struct ImageJBlocks {
  std::string kind;  ///< "info", "labl", "rang", "luts", "roi ", "over" and others.
  std::vector<std::string> blocks;
};

/// None if the tags are absent or damaged.
std::vector<ImageJBlocks> read_imagej_blocks(const TiffDirectory& tags);

/// Kinds without blocks are left out.
std::vector<TiffTag> tags_of_imagej_blocks(std::span<const ImageJBlocks> kinds);

/// Makes the blocks of a big-endian file fit a little-endian one. To TIFF they are bytes.
void swap_imagej_metadata(TiffDirectory& tags);

}  // namespace sigmill
