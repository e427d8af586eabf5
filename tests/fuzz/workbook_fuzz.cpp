// Workbooks: the archive as it comes, or one of its XML parts inside a sound archive, which no checksum then guards.
#include <iterator>

#include "../support/workbook_file.h"
#include "harness.h"
#include "io/workbook/workbook.h"

namespace sigmill::fuzz {

void run(Choices choices, std::string_view bytes) {
  test::ZipParts parts = test::workbook_parts({{"One", R"(<row><c t="s"><v>1</v></c><c s="2"><v>9.5</v></c></row>)"}});
  const std::size_t part = choices.below(parts.size() + 1);
  if (part > 0) std::next(parts.begin(), static_cast<std::ptrdiff_t>(part - 1))->second = bytes;
  const MemoryFile file(part > 0 ? test::zipped(parts) : std::string(bytes));
  InputFile input = file.input();
  if (!is_workbook(input)) return;
  const Notify ignore = [](const std::string&) {};
  const std::string sheet = choices.one_of({"", "1", "one"});
  std::uint64_t last = 0;
  std::uint64_t cells_given = 0;
  read_sheet(input, sheet, ignore, [&](std::uint64_t number, std::span<const std::string> cells) {
    expect(number >= std::exchange(last, number), "rows come in order");
    expect(!cells.empty() && !cells.back().empty(), "a row ends with a cell that holds something");
    cells_given += cells.size();
  });
  if (cells_given < 1000) sheet_as_csv(input, sheet, ignore);
}

}  // namespace sigmill::fuzz
