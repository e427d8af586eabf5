// Reads the value of a matrix option: numbers typed in place, a text file of numbers, a sound, a picture or an array.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/data/header.h"

namespace sigmill {

/// Rows of width × channels values. A signal has a row for each frame.
struct Matrix {
  std::vector<double> values;
  std::size_t width = 1;
  std::size_t channels = 1;
  std::optional<double> rate;  ///< In Hz, if the file has one.
  Depth depth = Depth::f64;    ///< In its file.
  bool literal = false;        ///< It was typed in place.
  bool audio = false;

  std::size_t height() const { return values.size() / (width * channels); }
};

/// A picture's alpha is left out, and so is a series' time or index column under a header. A grey picture that was
/// saved as colour has one channel. Throws Error if a value is not finite, or there are none, or more than `limit`
/// in a channel, or more than `memory_bytes` can hold.
Matrix read_matrix(const std::string& text_or_path, std::size_t limit, std::uint64_t memory_bytes = UINT64_MAX);

/// The same for data that was recorded like an input. A series with a header may be in any dialect that inputs may.
Matrix read_excerpt(const std::string& text_or_path, std::size_t limit, std::uint64_t memory_bytes = UINT64_MAX);

/// The same for a flat or dark frame, in which NaN marks a bad pixel.
Matrix read_frame(const std::string& text_or_path, std::size_t limit, std::uint64_t memory_bytes = UINT64_MAX);

/// Throws Error if both have a sample rate, and not the same. `name` is what the matrix serves as.
void expect_same_rate(std::string_view name, const Matrix& matrix, const Layout& input);

}  // namespace sigmill
