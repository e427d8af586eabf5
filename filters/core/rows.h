// Borders, and the form in which image kernels take their input: a pointer per row. The rows above and below an image
// then cost a pointer each and no copy, and the rows of one window may lie in different chunks.
#pragma once

#include <sigmill/filters/core.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "filters/core/buffer.h"

namespace sigmill {

/// Where `index`, however far outside, finds its value in data of `length` >= 1. Nothing means the value zero.
constexpr std::optional<std::int64_t> border_index(std::int64_t index, std::int64_t length, Border border) {
  if (index >= 0 && index < length) return index;
  if (border == Border::zero) return std::nullopt;
  if (border == Border::nearest || length == 1) return std::clamp<std::int64_t>(index, 0, length - 1);
  const std::int64_t period = border == Border::mirror ? 2 * length - 2 : 2 * length;
  const std::int64_t phase = (index % period + period) % period;
  if (phase < length) return phase;
  return border == Border::mirror ? period - phase : period - 1 - phase;
}

/// Rows of width × channels interleaved samples, the top and bottom margins included. A kernel of height h makes
/// rows.size() − h + 1 rows from them, pads left and right itself, and reads nothing past a row's end.
template <class T>
struct RowView {
  std::span<const T* const> rows;
  std::size_t width = 0;
  std::size_t channels = 1;
};

/// Owns the pointers of a RowView, and whatever rows had to be made for it.
template <class T>
struct PaddedRows {
  std::vector<const T*> pointers;
  std::size_t width = 0;
  std::size_t channels = 1;
  std::vector<Buffer<T>> storage;

  RowView<T> view() const { return {pointers, width, channels}; }
};

/// The rows from `begin` to `end` of data with `height` rows, where `row(y)` points to an existing one.
template <class T, class RowAt>
PaddedRows<T> pad_rows(std::size_t width, std::size_t channels, std::int64_t height, std::int64_t begin,
                       std::int64_t end, Border border, RowAt row) {
  PaddedRows<T> padded{{}, width, channels, {}};
  const T* zeros = nullptr;
  padded.pointers.reserve(end - begin);
  for (std::int64_t y = begin; y < end; ++y) {
    const auto source = height > 0 ? border_index(y, height, border) : std::nullopt;
    if (!source && zeros == nullptr) zeros = padded.storage.emplace_back(width * channels, T{}).data();
    padded.pointers.push_back(source ? row(*source) : zeros);
  }
  return padded;
}

/// A whole image with `above` and `below` rows of border.
template <class T>
PaddedRows<T> pad_rows(ImageView<const T> image, std::int64_t above, std::int64_t below, Border border) {
  const auto height = static_cast<std::int64_t>(image.height);
  return pad_rows<T>(image.width, image.channels, height, -above, height + below, border,
                     [&](std::int64_t y) { return image.row(y); });
}

}  // namespace sigmill
