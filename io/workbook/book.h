// What the sheets of a workbook share: their names, the strings and the formats of their cells.
#pragma once

#include <optional>
#include <vector>

#include "io/data/chunk.h"
#include "io/workbook/number_formats.h"
#include "io/workbook/package.h"

namespace sigmill {

struct Book {
  struct Sheet {
    std::string name;
    std::string part;
    bool hidden = false;
  };

  std::vector<Sheet> sheets;  ///< Without those that hold only a chart.
  Strings strings;
  std::vector<CellFormat> formats;  ///< By style.
  bool from_1904 = false;
};

/// Empty if the package holds no workbook in XML.
std::string workbook_part(const Package& package);

Book read_book(const Package& package);

/// Gathers the text of a string's runs, without its phonetic guides.
class CellText {
 public:
  void open(std::string_view element);
  void close(std::string_view element);
  void add(std::string_view text);

  /// Starts anew.
  std::string take();

 private:
  std::string text_;
  bool wanted_ = false;
  bool phonetic_ = false;
};

}  // namespace sigmill
