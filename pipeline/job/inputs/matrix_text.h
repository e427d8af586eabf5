// Numbers as people type them for a matrix option, in place or in a text file. What could be misread is refused.
#pragma once

#include <string_view>

#include "pipeline/options/matrix.h"

namespace sigmill {

/// Adds the numbers of a line, which counts from 1. Returns whether it is a heading of names instead.
bool add_matrix_row(Matrix& matrix, std::string_view row, std::size_t line);

/// As in 1,2;3,4.
Matrix parse_literal_matrix(std::string_view text);

}  // namespace sigmill
