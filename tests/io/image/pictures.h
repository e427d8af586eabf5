// Whole images in memory, and their way to and from the bytes of a file.
#pragma once

#include <string>
#include <vector>

#include "io/image/image.h"
#include "io/image/metadata.h"
#include "tests/support/testing.h"

namespace sigmill::test {

struct Picture {
  Header header;
  std::vector<double> values;
};

/// Seeded noise over the whole range of the depth. Two channels are grey and alpha; four are RGB and alpha.
Picture noise(std::size_t width, std::size_t height, std::size_t channels, Depth depth = Depth::u8);

/// A row of grey pixels.
Picture grey_row(const std::vector<double>& values, Depth depth);

/// `format` is "png", "jpeg", "tiff" or "upright tiff".
std::string encode(std::string_view format, const std::vector<Picture>& pages, const WriteOptions& options = {},
                   std::size_t chunk_rows = 7);

std::vector<Picture> decode_pages(std::string_view bytes, const ReadOptions& options = {});

inline Picture decode(std::string_view bytes, const ReadOptions& options = {}) {
  return decode_pages(bytes, options).at(0);
}

inline std::string decoding_error(std::string_view bytes, const ReadOptions& options = {}) {
  return error_of([&] { decode_pages(bytes, options); });
}

/// `flat_pages` tells only which format was read.
inline bool same_pixel_layout(const Picture& back, const Picture& picture) {
  Layout layout = back.header.layout;
  layout.flat_pages = picture.header.layout.flat_pages;
  return layout == picture.header.layout;
}

/// Infinite if the sizes differ.
double largest_difference(const std::vector<double>& a, const std::vector<double>& b);

std::string zlib_stream_of(const std::string& bytes);

/// Expects that OpenCV finds the picture's values in a file.
void expect_opencv_reads(const std::string& bytes, const Picture& picture);

/// The same picture as OpenCV writes it, with its options. Red and blue change places.
std::string encode_with_opencv(const std::string& extension, const Picture& picture, const std::vector<int>& options);

}  // namespace sigmill::test
