// Keeps the cells that pass through into a CSV from running as formulas in a spreadsheet.
#pragma once

#include <string>

namespace sigmill {

/// Names are disarmed as in any table. Data keeps a sign before plain text, as in "-5 dB", which can call nothing.
enum class CellRole { name, data };

/// Puts ' before each formula in whole lines of CSV, and returns whether there was one.
bool disarm_formulas(std::string& lines, char delimiter, CellRole role);

}  // namespace sigmill
