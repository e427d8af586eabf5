#include "io/series/track_region.h"

#include <algorithm>

#include "io/data/scratch.h"
#include "io/data/text.h"
#include "io/sequence/region.h"
#include "io/series/tracks.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

class RegionCopier {
 public:
  RegionCopier(const SeriesText& series, Region region) : series_(series), region_(std::move(region)) {
    text_.append(series.head);
  }

  void take(const TextRow& row) {
    const TrackColumns& track = series_.track.value();
    split_cells(row.text, series_.dialect.delimiter, cells_, track.end.value_or(track.start) + 1);
    if (cells_.empty()) return;
    if (first_record_.empty()) first_record_ = shown_cell(cells_.front());
    if (bare_cell(cells_.front()) != region_.record) return;
    has_record_ = true;
    const std::optional<std::int64_t> start = base_in(cells_, track.start);
    const std::optional<std::int64_t> end = track.end ? base_in(cells_, *track.end) : start;
    if (!start || !end) {
      fail("line {}: '{}' has no position that --region can read; correct it, or remove its row", row.line,
           shown_cell(row.text));
    }
    const std::int64_t begin = *start - (track.end ? 0 : 1);
    if (*end <= region_.begin || begin >= region_.end) return;
    std::string text(row.text);
    const auto replace = [&](std::string_view cell, std::int64_t place) {
      text.replace(cell.data() - row.text.data(), cell.size(), std::to_string(place));
    };
    if (track.end && *end > region_.end) replace(cells_[*track.end], region_.end);
    if (begin < region_.begin) replace(cells_[track.start], region_.begin);
    keep(text, row.line);
  }

  void finish(SeriesText& series, const std::string& typed) {
    if (!has_record_) fail("--region: it has no record '{}'; its first is '{}'", region_.record, first_record_);
    if (first_line_ == 0) fail("--region {}: no row of that record lies there", typed);
    series.file = std::move(text_).as_input(series.file.path());
    series.first_line = first_line_;
  }

 private:
  /// Blank lines stand for those that are left out in between.
  void keep(std::string_view row, std::uint64_t line) {
    const std::string& newline = series_.dialect.newline;
    if (first_line_ == 0) first_line_ = next_line_ = line;
    for (; next_line_ < line; ++next_line_) text_.append(newline);
    text_.append(row);
    text_.append(newline);
    next_line_ += 1 + std::ranges::count(row, newline.back());
  }

  const SeriesText& series_;
  Region region_;
  RawCells cells_;
  Scratch text_;
  std::string first_record_;
  bool has_record_ = false;
  std::uint64_t first_line_ = 0;
  std::uint64_t next_line_ = 0;
};

}  // namespace

void limit_to_region(SeriesText& series, const ReadOptions& options) {
  if (options.region.empty() || options.series.order == RowOrder::unread) return;
  if (!series.track) return options.notify("--region is ignored, as it holds a series and no sequence or track");
  RegionCopier copier(series, Region::parse(options.region));
  RowCursor cursor(series);
  for (auto rows = cursor.next(SIZE_MAX); !rows.empty(); rows = cursor.next(SIZE_MAX)) {
    for (const TextRow& row : rows) copier.take(row);
  }
  copier.finish(series, options.region);
}

}  // namespace sigmill
