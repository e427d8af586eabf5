// Excel's workbooks (.xlsx; ECMA-376), as rows of cells in text.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// No part of a workbook may inflate past this, and no sheet's text may grow past it.
inline constexpr std::uint64_t kMaxWorkbookBytes = std::uint64_t{1} << 30;

/// Whether it is a ZIP archive that holds a workbook. It consumes nothing, but spools a pipe that starts as ZIP does.
bool is_workbook(InputFile& file);

/// `number` is the row's own, from 1. The cells start at column A, and the last is not empty. Text is UTF-8, numbers
/// have the fewest digits that read back, dates and times are ISO 8601, and a formula gives its stored result.
using TakeSheetRow = std::function<void(std::uint64_t number, std::span<const std::string> cells)>;

/// Calls `take` for each row that holds something. `sheet` is a name or a number from 1; if it is empty, the first
/// visible sheet is read, with a notice where there are others.
void read_sheet(const InputFile& file, const std::string& sheet, const Notify& notify, const TakeSheetRow& take);

/// The same as CSV in a scratch file, under the workbook's path, with a line for each row of the sheet. All rows that
/// hold something have the same number of cells, and empty columns at the left are left out.
InputFile sheet_as_csv(const InputFile& file, const std::string& sheet, const Notify& notify);

}  // namespace sigmill
