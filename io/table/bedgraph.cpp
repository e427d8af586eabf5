#include "io/table/bedgraph.h"

#include <algorithm>
#include <cmath>

#include "io/data/display.h"
#include "io/data/text.h"
#include "io/table/cells.h"

namespace sigmill {

void expect_windows(const std::vector<Column>& columns) {
  if (columns.size() > 3 && columns[0].name == "seqID" && columns[1].name == "start" && columns[2].name == "end")
    return;
  fail("bedGraph lists the windows of gc, and this table has none; use tsv, csv, json or jsonl");
}

std::string spell_bedgraph(const Table& table, const Layout& layout) {
  const auto track = std::ranges::find(layout.columns, layout.display ? layout.display->track : "", &Column::name);
  if (track == layout.columns.end()) fail("internal fault: a table of windows names no track");
  const auto& names = std::get<Strings>(table.columns[0]);
  const auto& values = std::get<std::vector<double>>(table.columns[track - layout.columns.begin()]);
  std::string text;
  std::string line;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!std::isfinite(values[row])) continue;
    line.resize(text_room(names[row]) + 4 * kNumberRoom);
    char* out = put_cell(line.data(), names[row], TableStyle::tsv);
    for (const std::size_t column : {1, 2}) {
      *out++ = '\t';
      out = put_cell(out, std::get<std::vector<std::int64_t>>(table.columns[column])[row], TableStyle::tsv);
    }
    *out++ = '\t';
    out = put_cell(out, values[row], TableStyle::tsv);
    *out++ = '\n';
    text.append(line.data(), out);
  }
  return text;
}

}  // namespace sigmill
