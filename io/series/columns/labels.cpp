#include "io/series/columns/labels.h"

#include <unordered_set>

#include "io/series/rows.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

constexpr std::size_t kMostLabelColumns = 8;
constexpr std::size_t kRowsForLabels = 8192;

struct LabelCandidate {
  std::size_t column = 0;
  bool comes_twice = false;  // At one time.
  std::unordered_set<std::size_t> labels;
  std::unordered_set<std::size_t> labels_now;
};

}  // namespace

std::optional<std::size_t> find_label_column(const SeriesText& series, std::span<const Tally> tallies) {
  if (!series.time || series.group) return std::nullopt;
  const TimeColumn& time = *series.time;
  std::vector<LabelCandidate> candidates;
  for (std::size_t column = 0; column < tallies.size() && candidates.size() < kMostLabelColumns; ++column) {
    const Tally& tally = tallies[column];
    if (column != time.column && !tally.empty() && !tally.dated() && (tally.whole || !tally.numeric())) {
      candidates.push_back({column});
    }
  }
  RowCursor cursor(series);
  RawCells cells;
  std::string now;
  std::size_t rows = 0;
  std::size_t times = 0;
  const auto is_open = [](const LabelCandidate& candidate) { return !candidate.comes_twice; };
  // Most series have no time twice, which their first rows show.
  for (; rows < kRowsForLabels && (rows < 64 || times < rows) && std::ranges::any_of(candidates, is_open); ++rows) {
    const std::span<const TextRow> row = cursor.next(1);
    if (row.empty()) break;
    split_cells(row.front().text, series.dialect.delimiter, cells);
    cells.resize(series.width);
    std::string own(time.clock ? cells[*time.clock] : "");
    for (std::size_t part = 0; part < time.parts; ++part) own.append(",").append(cells[time.column + part]);
    const bool is_new = std::exchange(now, own) != own;
    times += is_new ? 1 : 0;
    for (LabelCandidate& candidate : candidates) {
      const std::size_t label = std::hash<std::string_view>()(bare_cell(cells[candidate.column]));
      if (is_new) candidate.labels_now.clear();
      candidate.labels.insert(label);
      if (!candidate.labels_now.insert(label).second) candidate.comes_twice = true;
    }
  }
  for (const LabelCandidate& candidate : candidates) {
    const bool fills_panel = times > 1 && 3 * times <= 2 * rows && 2 * candidate.labels.size() * times <= 3 * rows;
    if (fills_panel && !candidate.comes_twice) return candidate.column;
  }
  return std::nullopt;
}

}  // namespace sigmill
