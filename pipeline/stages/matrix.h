// Reads the value of a matrix option: numbers typed in place, a text file of numbers, a sound, a picture or an array.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "io/data/header.h"

namespace sigmill {

/// Rows of width × channels finite values. A signal has a row for each frame.
struct Matrix {
  std::vector<double> values;
  std::size_t width = 1;
  std::size_t channels = 1;
  std::optional<double> rate;  ///< In Hz, if the file has one.
  Depth depth = Depth::f64;    ///< In its file.
  bool literal = false;        ///< It was typed in place.

  std::size_t height() const { return values.size() / (width * channels); }
};

/// A picture's alpha is left out, and a grey one that was saved as colour has one channel. Throws Error if there are
/// no values, or more than `limit` in a channel, or more than `memory_bytes` can hold.
Matrix read_matrix(const std::string& text_or_path, std::size_t limit, std::uint64_t memory_bytes = UINT64_MAX);

/// The same for a piece of an input. A series with a header is read as inputs are, so its time column is no channel.
Matrix read_excerpt(const std::string& text_or_path, std::size_t limit, std::uint64_t memory_bytes = UINT64_MAX);

}  // namespace sigmill
