#include "io/series/columns/tally.h"

#include "io/data/characters.h"
#include "io/data/moments.h"
#include "io/series/rows.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

constexpr std::int64_t kTalliedRows = 1000;

void add_number(Tally& tally, double value) {
  if (tally.numbers++ == 0) tally.first = tally.last = value;
  tally.rises += value > tally.last ? 1 : 0;
  tally.falls += value < tally.last ? 1 : 0;
  tally.last = value;
  tally.lowest = std::min(tally.lowest, value);
  tally.highest = std::max(tally.highest, value);
  tally.whole = tally.whole && value == std::round(value);
  tally.stamps = tally.stamps && seconds_of_digits(value);
}

/// Whether it is one.
bool add_moment(Tally& tally, std::string_view text) {
  const std::optional<Moment> by_day = read_moment(text, true);
  const std::size_t mark = text.find_first_of("/-");
  const bool two_orders = mark < text.size() - 1 && is_digit(text[mark + 1]) && mark > 0 && is_digit(text[mark - 1]) &&
                          (mark < 3 || !is_digit(text[mark - 3])) && text.find(':') > mark;
  const std::optional<Moment> by_month = two_orders ? read_moment(text, false) : by_day;
  if (!by_day && !by_month) return false;
  ++tally.moments;
  tally.clocks += by_day && !by_day->has_date ? 1 : 0;
  tally.has_two_orders = tally.has_two_orders || two_orders;
  tally.fits_day_first = tally.fits_day_first && by_day;
  tally.fits_month_first = tally.fits_month_first && by_month;
  return true;
}

void add_word(Tally& tally, std::string_view cell, char decimal) {
  const std::string_view unit = unit_in(cell, decimal);
  if (tally.words++ == 0) {
    tally.unit = unit;
    tally.first_word = shown_cell(cell);
  }
  if (!unit.empty() && unit == tally.unit) ++tally.with_unit;
}

}  // namespace

std::vector<Tally> tally_columns(const SeriesText& series) {
  std::vector<Tally> tallies(series.width);
  RowCursor cursor(series);
  RawCells cells;
  for (std::int64_t row = 0; row < kTalliedRows || std::ranges::any_of(tallies, &Tally::empty); ++row) {
    const std::span<const TextRow> rows = cursor.next(1);
    if (rows.empty()) break;
    split_cells(rows.front().text, series.dialect.delimiter, cells);
    for (std::size_t column = 0; column < std::min(cells.size(), tallies.size()); ++column) {
      Tally& tally = tallies[column];
      if (row >= kTalliedRows && !tally.empty()) continue;
      const std::optional<double> value = series.value(cells[column], column);
      if (value && !std::isnan(*value)) add_number(tally, *value);
      tally.spacing.add(row, value.value_or(NAN) - tally.first);
      if (!value && !add_moment(tally, bare_cell(cells[column])))
        add_word(tally, cells[column], series.dialect.decimal);
    }
  }
  return tallies;
}

}  // namespace sigmill
