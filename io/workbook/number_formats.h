// A workbook stores dates and times as numbers of days. Only a cell's format tells them from other numbers.
#pragma once

#include <string>
#include <string_view>

namespace sigmill {

enum class CellFormat { number, date, date_and_time, time, duration };

CellFormat built_in_format(int id);

/// Of a code such as `yyyy\-mm\-dd`, `[h]:mm` or `0.0 "days"`.
CellFormat format_of_code(std::string_view code);

/// Dates are ISO 8601, to the millisecond. Days count from 1904 in workbooks that say so, and else from 1900.
std::string spell_number(double value, CellFormat format, bool from_1904);

}  // namespace sigmill
