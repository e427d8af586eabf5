// Reads a table of text (delimited, JSON or JSON Lines) as cells.
#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// One item, a table whose chunks hold text alone. Its columns have no names if the file has no header, and the type
/// `real` if their first cell is a number. What the writers add to keep a cell plain is taken off again, and decimal
/// commas become points. An empty file is a table with no columns.
std::unique_ptr<Reader> open_table(InputFile file);

/// The number in a cell. Empty, NA, null and #N/A are NaN; other text is nothing.
std::optional<double> number_in(std::string_view cell);

}  // namespace sigmill
