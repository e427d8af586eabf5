// Where a filter's finished rows go: an image whose sample type is known only at run time, so that rounding happens
// while a row is still in the first-level cache.
#pragma once

#include <cstddef>

#include "filters/core/sample_type.h"

namespace sigmill {

struct Canvas {
  template <class T>
  explicit Canvas(ImageView<T> image)
      : data(reinterpret_cast<std::byte*>(image.data)),
        type(sample_type_of<T>()),
        width(image.width),
        height(image.height),
        channels(image.channels),
        stride_bytes((image.stride != 0 ? image.stride : image.width * image.channels) * sizeof(T)) {}

  std::size_t row_samples() const { return width * channels; }
  std::byte* row(std::size_t y) const { return data + y * stride_bytes; }

  /// T is its type.
  template <class T>
  ImageView<T> view() const {
    return {reinterpret_cast<T*>(data), width, height, channels, stride_bytes / sizeof(T)};
  }

  Canvas crop(std::size_t x, std::size_t y, std::size_t new_width, std::size_t new_height) const {
    Canvas part = *this;
    part.data = row(y) + x * channels * size_of(type);
    part.width = new_width;
    part.height = new_height;
    return part;
  }

  /// Writes a row: integers are rounded, ties to even, and clipped. Returns whether all the values were finite.
  bool store_row(std::size_t y, const float* values) const;

  std::byte* data;
  SampleType type;  ///< u8, u16 or f32.
  std::size_t width;
  std::size_t height;
  std::size_t channels;
  std::size_t stride_bytes;
};

}  // namespace sigmill
