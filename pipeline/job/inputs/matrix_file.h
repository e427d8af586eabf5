// Reads the value of a matrix option: numbers typed in place, a text file of numbers, a sound, a picture or an array.
#pragma once

#include <string>

#include "io/data/stream.h"
#include "pipeline/options/matrix.h"

namespace sigmill {

/// A picture's alpha is left out, and so is a series' time or index column under a header. A grey picture that was
/// saved as colour has one channel. An excerpt's transparent pixels become NaN, unless the others are all alike.
/// Throws Error if a value in the file is not finite, or there are none, or more than `limit`
/// in a channel, or more than `memory_bytes` can hold.
Matrix read_matrix(const std::string& text_or_path, std::size_t limit, MatrixUse use = MatrixUse::weights,
                   std::uint64_t memory_bytes = UINT64_MAX);

/// The same for an array in memory.
Matrix read_matrix(Reader& array, std::size_t limit, MatrixUse use, std::uint64_t memory_bytes);

}  // namespace sigmill
