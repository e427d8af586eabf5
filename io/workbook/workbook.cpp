#include "io/workbook/workbook.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "io/data/characters.h"
#include "io/data/scratch.h"
#include "io/data/text.h"
#include "io/data/words.h"
#include "io/workbook/book.h"

namespace sigmill {
namespace {

// Excel's own.
constexpr std::uint64_t kMostSheetRows = 1 << 20;
constexpr std::size_t kMostSheetColumns = 1 << 14;

void expect_small_sheet(std::uint64_t bytes) {
  if (bytes <= kMaxWorkbookBytes) return;
  fail("the sheet's text passes the limit of {}; save it as CSV", describe_bytes(kMaxWorkbookBytes));
}

std::string list_sheets(const Book& book) {
  constexpr std::size_t kMostListed = 20;
  std::vector<std::string> names(std::min(book.sheets.size(), kMostListed));
  for (std::size_t at = 0; at < names.size(); ++at) names[at] = "'" + book.sheets[at].name + "'";
  return fmt::format("{}{}", fmt::join(names, ", "), book.sheets.size() > kMostListed ? " and more" : "");
}

const Book::Sheet& pick_sheet(const Book& book, const std::string& wanted, const Notify& notify) {
  const std::vector<Book::Sheet>& sheets = book.sheets;
  if (sheets.empty()) fail("the workbook has no sheet of cells");
  if (wanted.empty()) {
    const auto shown = std::ranges::find(sheets, false, &Book::Sheet::hidden);
    const Book::Sheet& first = shown == sheets.end() ? sheets.front() : *shown;
    if (std::ranges::count(sheets, false, &Book::Sheet::hidden) > 1) {
      notify(fmt::format("the sheet '{}' was read; --sheet picks another of {}", first.name, list_sheets(book)));
    }
    return first;
  }
  const auto named = std::ranges::find(sheets, lower_case(wanted), [](const auto& of) { return lower_case(of.name); });
  if (named != sheets.end()) return *named;
  const std::size_t number = number_from<std::size_t>(wanted).value_or(0);
  if (number >= 1 && number <= sheets.size()) return sheets[number - 1];
  fail("it has no sheet '{}'; give --sheet a number from 1 to {}, or one of {}", wanted, sheets.size(),
       list_sheets(book));
}

class SheetParser {
 public:
  SheetParser(const Book& book, const TakeSheetRow& take) : book_(book), take_(take) {}

  void open(const XmlElement& element) {
    text.open(element.name);
    has_formula_ = has_formula_ || element.name == "f";
    if (element.name == "row") {
      const std::uint64_t row = number_from<std::uint64_t>(element["r"]).value_or(row_ + 1);
      if (row <= row_) fail("the sheet is damaged: row {} follows row {}; save it again", row, row_);
      if (row > kMostSheetRows) fail("the sheet has more than the limit of {} rows", kMostSheetRows);
      row_ = row;
      column_ = 0;
    } else if (element.name == "c") {
      move_to(element["r"]);
      type_ = element["t"];
      style_ = number_from<std::size_t>(element["s"]).value_or(0);
      has_formula_ = false;
    }
  }

  void close(std::string_view name) {
    text.close(name);
    if (name == "c" && column_ > 0) {
      std::string cell = cell_of(text.take());
      if (cell.empty()) return;
      expect_small_sheet(bytes_ += cell.size() + column_ - std::min(column_, cells_.size()));
      cells_.resize(std::max(cells_.size(), column_));
      cells_[column_ - 1] = std::move(cell);
    } else if (name == "row" && !cells_.empty()) {
      take_(row_, cells_);
      cells_.clear();
    }
  }

  CellText text;
  std::uint64_t uncomputed = 0;  ///< Formulas without a stored result.

 private:
  /// `reference` is as in AB12, or empty for the next cell.
  void move_to(std::string_view reference) {
    std::size_t column = 0;
    for (const char letter : reference.substr(0, 4)) {
      if (is_ascii_letter(letter)) column = column * 26 + ((letter | 0x20) - 'a' + 1);
    }
    column_ = column > 0 ? column : column_ + 1;
    if (column_ > kMostSheetColumns) fail("row {} has more than the limit of {} columns", row_, kMostSheetColumns);
  }

  std::string cell_of(std::string stored) {
    if (stored.empty()) {
      uncomputed += has_formula_ && type_ != "str" ? 1 : 0;
      return stored;
    }
    if (type_ == "s") {
      const std::size_t index = number_from<std::size_t>(stored).value_or(SIZE_MAX);
      if (index >= book_.strings.size()) fail("row {}: the sheet is damaged, as a cell's text is missing", row_);
      return std::string(book_.strings[index]);
    }
    if (type_ == "b") return stored == "0" ? "FALSE" : "TRUE";
    const std::optional<double> number = type_.empty() || type_ == "n" ? number_from<double>(stored) : std::nullopt;
    if (!number) return stored;
    return spell_number(*number, style_ < book_.formats.size() ? book_.formats[style_] : CellFormat::number,
                        book_.from_1904);
  }

  const Book& book_;
  const TakeSheetRow& take_;
  std::uint64_t row_ = 0;
  std::size_t column_ = 0;  // From 1.
  std::string type_;
  std::size_t style_ = 0;
  bool has_formula_ = false;
  std::vector<std::string> cells_;
  std::uint64_t bytes_ = 0;
};

void append_csv_cell(std::string& line, std::string_view cell) {
  if (cell.find_first_of(",\"\r\n") == cell.npos) {
    line += cell;
    return;
  }
  line += '"' + with_doubled("\"", cell) + '"';
}

}  // namespace

bool is_workbook(InputFile& file) {
  if (file.peek(4) != "PK\3\4") return false;
  file.make_seekable();
  const Package package(file);
  // An archive that is cut short has no directory, but its first parts still have their names.
  if (!package.is_open()) return file.peek(kChunkBytes).find("xl/w") != std::string_view::npos;
  return !workbook_part(package).empty();
}

void read_sheet(const InputFile& file, const std::string& sheet, const Notify& notify, const TakeSheetRow& take) {
  const Package package(file);
  const Book book = read_book(package);
  const Book::Sheet& picked = pick_sheet(book, sheet, notify);
  bool has_rows = false;
  const TakeSheetRow watch = [&](std::uint64_t number, std::span<const std::string> cells) {
    has_rows = true;
    take(number, cells);
  };
  SheetParser parser(book, watch);
  package.parse(picked.part, {[&](const XmlElement& element) { parser.open(element); },
                              [&](std::string_view text) { parser.text.add(text); },
                              [&](std::string_view name) { parser.close(name); }});
  if (!has_rows) fail("its sheet '{}' is empty; --sheet picks one of {}", picked.name, list_sheets(book));
  if (parser.uncomputed == 0) return;
  notify(fmt::format("no result is stored for {}, read as missing; open the workbook in a spreadsheet and save it",
                     counted(parser.uncomputed, "formula")));
}

InputFile sheet_as_csv(const InputFile& file, const std::string& sheet, const Notify& notify) {
  struct Line {
    std::uint64_t number, cells, bytes;
  };
  // The width is known only at the end.
  Scratch ragged;
  std::size_t width = 0;
  std::size_t margin = kMostSheetColumns;
  std::string text;
  read_sheet(file, sheet, notify, [&](std::uint64_t number, std::span<const std::string> cells) {
    width = std::max(width, cells.size());
    margin = std::min<std::size_t>(margin, std::ranges::find_if_not(cells, &std::string::empty) - cells.begin());
    text.clear();
    for (const std::string& cell : cells) {
      if (&cell != cells.data()) text += ',';
      append_csv_cell(text, cell);
    }
    ragged.append_value(Line{number, cells.size(), text.size()});
    ragged.append(text);
  });
  Scratch csv;
  std::uint64_t written = 0;
  for (ScratchReader lines(ragged); !lines.ended();) {
    const auto line = lines.take_value<Line>();
    text.assign(line.number - std::exchange(written, line.number) - 1, '\n');
    csv.append(text.append(lines.take(line.bytes).substr(margin)).append(width - line.cells, ',') += '\n');
    expect_small_sheet(csv.size());
  }
  return std::move(csv).as_input(file.path());
}

}  // namespace sigmill
