// What one directory of a TIFF says: the header that it gives, and where and how its pixels are stored.
#pragma once

#include "io/data/stream.h"
#include "io/image/metadata/tiff_directory.h"
#include "io/image/stacks/imagej_values.h"
#include "io/image/tiff/tiff_handle.h"
#include "io/image/tiff/tiff_samples.h"

namespace sigmill {

/// A block is a strip or a tile, of one plane or of all channels.
struct TiffPage {
  enum class Route {
    plain,     ///< Uncompressed strips: any rows can be read from the file as they are.
    decoded,   ///< A block is decoded to its samples: by us if it is deflated, else by libtiff.
    rendered,  ///< libtiff turns a block of YCbCr, Lab or LogLuv into 8-bit RGB.
  };

  Header header;  ///< Without what depends on the other pages: its axes and its metadata.
  ImageMetadata metadata;
  TiffSamples samples;
  DisplayTable display;
  Route route = Route::decoded;
  bool tiled = false;
  bool deflated = false;
  bool reversed_bits = false;
  int predictor = PREDICTOR_NONE;  ///< Of a deflated page.
  bool jpeg_to_rgb = false;        ///< The JPEG codec converts from YCbCr itself.
  std::size_t planes = 1;
  std::size_t block_width = 0;
  std::size_t block_height = 0;
  std::vector<std::uint64_t> offsets;  ///< Of each block; 0 for one that a sparse file leaves out.
  std::vector<std::uint64_t> sizes;    ///< In the file.
  std::uint64_t largest_block = 0;
  std::size_t cut_row = SIZE_MAX;  ///< The first of which the file's end has taken a part.

  std::size_t height() const { return *header.layout.length; }
  std::size_t blocks_across() const { return divide_up(header.layout.width, block_width); }
  std::size_t blocks_down() const { return divide_up(height(), block_height); }
  std::size_t block_channels() const { return samples.channels / planes; }
  std::size_t block_row_bytes() const { return divide_up(block_width * block_channels() * samples.bits, 8); }
  std::size_t block_index(std::size_t plane, std::size_t row, std::size_t column) const {
    return (plane * blocks_down() + row / block_height) * blocks_across() + column / block_width;
  }
};

/// What a page's meaning depends on beside its own tags.
struct TiffContext {
  bool all_types = false;  ///< As in ReadOptions.
  Masking masking = Masking::none;
  const ImageJValues* imagej = nullptr;  ///< Null unless the file has ImageJ's description.
};

/// Describes the page that `handle` has selected, and checks the places of its blocks.
TiffPage describe_tiff_page(const TiffHandle& handle, const TagTree& tags, const InputFile& file,
                            const TiffContext& context, const Notify& notify);

}  // namespace sigmill
