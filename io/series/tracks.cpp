#include "io/series/tracks.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "io/data/characters.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

std::optional<TrackColumns> track_by_names(const std::vector<std::string>& names) {
  const auto is = [&](std::size_t column, std::string_view list) {
    if (column >= names.size()) return false;
    std::string name = lower_case(name_in(names[column]));
    std::erase_if(name, [](char symbol) { return !is_ascii_letter(symbol); });
    return list.find(' ' + name + ' ') != list.npos;
  };
  if (!is(0, " seqid chrom chr chromosome contig scaffold seqname seqnames ")) return std::nullopt;
  if (names.size() > 3 && is(1, " start chromstart begin ") && is(2, " end chromend stop ")) return TrackColumns{1, 2};
  return names.size() > 2 && is(1, " pos position ") ? std::optional(TrackColumns{1}) : std::nullopt;
}

bool is_chromosome(std::string_view cell) {
  const std::string name = lower_case(cell);
  return std::ranges::any_of(std::array{"chr", "nc_", "nz_", "contig", "scaffold"},
                             [&](const char* start) { return name.starts_with(start); });
}

/// How many of the rows, and of the pairs of rows in one record, look like each sort of track.
struct TrackSigns {
  std::size_t named = 0;
  std::size_t chromosomes = 0;
  std::size_t intervals = 0;
  std::size_t pairs = 0;
  std::size_t abutting = 0;
  std::size_t consecutive = 0;
  std::size_t ascending = 0;
  bool numeric = true;
  bool whole = true;
};

TrackSigns signs_of(std::span<const RawCells> rows) {
  TrackSigns signs;
  const auto number = [](const RawCells& row, std::size_t column) { return value_in(row[column], '.').value_or(NAN); };
  for (const RawCells& row : rows) {
    if (row.size() < 3 || row.size() != rows.front().size()) return {.numeric = false};
    for (std::size_t column = 1; column < row.size(); ++column) {
      const bool is_whole = number(row, column) == std::round(number(row, column)) && number(row, column) >= 0;
      signs.numeric = signs.numeric && value_in(row[column], '.') && (is_whole || column > 2);
      signs.whole = signs.whole && is_whole;
    }
    signs.named += !value_in(row[0], '.') && !is_moment(row[0]) ? 1 : 0;
    signs.chromosomes += is_chromosome(row[0]) ? 1 : 0;
    signs.intervals += number(row, 1) < number(row, 2) ? 1 : 0;
    if (&row == rows.data() || (&row)[-1][0] != row[0]) continue;
    const RawCells& above = (&row)[-1];
    ++signs.pairs;
    signs.abutting += number(row, 1) == number(above, 2) ? 1 : 0;
    signs.consecutive += number(row, 1) == number(above, 1) + 1 ? 1 : 0;
    signs.ascending += number(row, 1) > number(above, 1) ? 1 : 0;
  }
  return signs;
}

}  // namespace

std::optional<std::int64_t> base_in(const RawCells& cells, std::size_t column) {
  if (column >= cells.size()) return std::nullopt;
  const std::string_view text = cells[column];
  std::int64_t base = -1;
  if (std::from_chars(text.data(), text.data() + text.size(), base).ptr != text.data() + text.size()) {
    const double number = value_in(text, '.').value_or(NAN);
    base = number >= 0 && number < 0x1p53 && number == std::round(number) ? std::llround(number) : -1;
  }
  return base >= 0 && base < std::int64_t{1} << 53 ? std::optional(base) : std::nullopt;
}

bool is_browser_line(std::string_view line) {
  if (line.starts_with("browser position ") || line.starts_with("browser hide ")) return true;
  if (line.starts_with("browser pack ") || line.starts_with("browser full ") || line.starts_with("browser dense "))
    return true;
  return (line.starts_with("track ") || line.starts_with("track\t")) && line.find('=') != line.npos;
}

std::optional<TrackColumns> find_track(std::span<const RawCells> rows, const std::vector<std::string>& names,
                                       char delimiter, bool declared) {
  if (const std::optional<TrackColumns> named = track_by_names(names)) return named;
  if (declared && rows.front().size() > 3) return TrackColumns{1, 2};
  if (!names.empty() || (delimiter != '\t' && delimiter != ' ')) return std::nullopt;
  const TrackSigns signs = signs_of(rows);
  if (!signs.numeric) return std::nullopt;
  // Ensembl's chromosomes are bare numbers, so without a name only the coordinates themselves can tell.
  const bool named = signs.named == rows.size();
  const bool repeats = 2 * signs.pairs >= rows.size() && (named || (delimiter == '\t' && signs.pairs > 2));
  const bool intervals = rows.front().size() > 3 && signs.intervals == rows.size();
  if (intervals && repeats && 2 * signs.abutting > signs.pairs) return TrackColumns{1, 2};
  if (signs.whole && repeats && signs.ascending == signs.pairs && 2 * signs.consecutive > signs.pairs)
    return TrackColumns{1};
  // Depths at chosen sites. BED has an end above each start.
  if (signs.chromosomes == rows.size() && signs.intervals < rows.size() && signs.ascending == signs.pairs &&
      rows.front().size() == 3) {
    return TrackColumns{1};
  }
  return intervals && named && rows.front().size() == 4 ? std::optional(TrackColumns{1, 2}) : std::nullopt;
}

}  // namespace sigmill
