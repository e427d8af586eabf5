#include "io/series/output/formulas.h"

#include <algorithm>

#include "io/data/characters.h"
#include "io/series/values.h"
#include "io/table/cells.h"

namespace sigmill {
namespace {

/// Whether there is a byte that starts a formula, calls a function or links elsewhere. A search for one byte is the
/// fastest that there is.
bool has_formula_mark(std::string_view text) {
  return std::ranges::any_of(std::string_view("=@(|!"), [&](char mark) { return text.find(mark) != text.npos; });
}

/// Just past the quote that closes the one at the start of `text`.
std::size_t past_quotes(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size() && text[at] == '"') at = std::min(text.find('"', at + 1), text.size() - 1) + 1;
  return at;
}

}  // namespace

// A spreadsheet may split at a comma, a semicolon or a tab whatever the file's delimiter, so a cell may start after
// each.
bool disarm_formulas(std::string& lines, char delimiter, CellRole role) {
  if (role == CellRole::data && !has_formula_mark(lines)) return false;
  const std::string true_ends = {'\r', '\n', delimiter};
  const std::string any_ends = ",;\t" + true_ends;
  std::string safe;
  std::string_view rest = lines;
  for (; rest.starts_with(kUtf8Mark); rest.remove_prefix(kUtf8Mark.size())) safe += kUtf8Mark;
  while (!rest.empty()) {
    const std::size_t quoted = past_quotes(rest);
    std::string_view cell = rest.substr(0, rest.find_first_of(true_ends, quoted));
    const std::string_view end = rest.substr(cell.size(), 1);
    rest.remove_prefix(cell.size() + end.size());
    const bool suspect =
        has_formula_mark(cell) || (role == CellRole::name && !value_in(cell, '.') && !value_in(cell, ','));
    for (std::size_t skip = quoted; !cell.empty(); skip = 0) {
      const std::string_view piece = cell.substr(0, std::min(cell.find_first_of(any_ends, skip), cell.size() - 1) + 1);
      cell.remove_prefix(piece.size());
      const std::size_t start = std::min(piece.find_first_not_of(" \""), piece.size());
      const std::string_view text = piece.substr(start, piece.find_last_not_of("\",;\t") + 1 - start);
      safe.append(piece.substr(0, start)).append(suspect && is_formula(text) ? "'" : "").append(piece.substr(start));
    }
    safe += end;
  }
  const bool changed = safe.size() != lines.size();
  lines = std::move(safe);
  return changed;
}

}  // namespace sigmill
