#include "io/series/order/row_scan.h"

#include "io/data/text.h"
#include "io/series/columns/columns.h"
#include "io/series/order/row_stretches.h"
#include "io/series/order/time_cells.h"
#include "io/series/tracks.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

constexpr std::int64_t kCoarsestTicksPerSecond = 1'000'000;

struct ScannedRow {
  RowTime time;
  std::int64_t end = 0;
  std::string_view label;
};

class RowScanner {
 public:
  RowScanner(const SeriesText& series, std::int64_t ticks_per_second, bool day_first)
      : series_(series), times_(series, ticks_per_second, day_first) {
    scan_->scale = {place_kind_of(series), ticks_per_second};
    scan_->scale.has_clock = series.time && series.time->form == TimeColumn::Form::clock;
    if (series.time)
      needed_cells_ = std::max(series.time->column + series.time->parts - 1, series.time->clock.value_or(0)) + 1;
    if (series.track) needed_cells_ = series.track->end.value_or(series.track->start) + 1;
    if (series.group) needed_cells_ = std::max(needed_cells_, *series.group + 1);
  }

  /// Null if the times need coarser ticks.
  std::shared_ptr<const RowScan> run(const Executor& executor) {
    std::vector<std::vector<ScannedRow>> scanned(kStretchSlots);
    const auto prepare = [&](std::size_t slot, std::span<const TextRow> rows) {
      scanned[slot].resize(needed_cells_ > 0 ? rows.size() : 0);
      RawCells cells;
      for (const TextRow* row = rows.data(); ScannedRow & result : scanned[slot]) {
        split_cells(row++->text, series_.dialect.delimiter, cells, needed_cells_);
        read(cells, result);
      }
    };
    const auto take = [&](std::size_t slot, std::span<const TextRow> rows, std::uint64_t first_line) {
      static constexpr ScannedRow kUnread;
      for (std::size_t row = 0; row < rows.size(); ++row) {
        const ScannedRow& own = needed_cells_ > 0 ? scanned[slot][row] : kUnread;
        if (own.time.state == RowTime::State::too_far && scan_->scale.ticks_per_second > kCoarsestTicksPerSecond)
          return false;
        add({rows[row].text, first_line + rows[row].line}, own);
      }
      return true;
    };
    if (!for_each_stretch_of_rows(series_, executor, prepare, take)) return nullptr;
    scan_->groups.close();
    if (!one_zone_) scan_->scale.zone_seconds = 0;
    return scan_;
  }

 private:
  void read(const RawCells& cells, ScannedRow& row) const {
    row = {};
    if (series_.group && *series_.group < cells.size()) row.label = bare_cell(cells[*series_.group]);
    if (series_.time) row.time = times_.read(cells);
    if (!series_.track) return;
    const std::optional<std::int64_t> start = base_in(cells, series_.track->start);
    const std::optional<std::int64_t> end = series_.track->end ? base_in(cells, *series_.track->end) : start;
    if (start && end)
      row = {{.ticks = *start - (series_.track->end ? 0 : 1), .state = RowTime::State::read}, *end, row.label};
  }

  void add(const TextRow& text, const ScannedRow& row) {
    RowScan& scan = *scan_;
    const bool is_read = row.time.state == RowTime::State::read;
    const bool blank = !is_read && is_empty_row(text.text, series_.dialect.delimiter);
    ++count_;
    if (!blank) scan.rows = count_;
    if (needed_cells_ == 0) return;
    scan.lines.push_back(static_cast<std::int64_t>(text.line));
    if (series_.group && !scan.interleaved && scan.groups.add_row(row.label)) {
      labels_.number_of(std::string(row.label));
      scan.interleaved = static_cast<std::int64_t>(labels_.size()) != scan.groups.size();
    }
    if (scan.scale.kind == PlaceKind::none || !scan.unreadable.empty()) return;
    if (!is_read && !blank) return refuse(text);
    const std::int64_t ticks = is_read ? row.time.ticks : last_;
    if (count_ == 1) scan.scale.zone_seconds = row.time.zone();
    one_zone_ = one_zone_ && (blank || row.time.zone() == scan.scale.zone_seconds);
    if (scan.scale.kind == PlaceKind::dates && !scan.scale.has_clock) {
      scan.scale.has_clock = ticks % (86400 * scan.scale.ticks_per_second) != 0;
    }
    if (count_ > 1) scan.checksum_of_steps = scan.checksum_of_steps * 0x9E3779B97F4A7C15 + (ticks - last_);
    scan.starts.push_back(last_ = ticks);
    if (series_.track) scan.ends.push_back(row.end);
  }

  void refuse(const TextRow& row) {
    RawCells cells;
    split_cells(row.text, series_.dialect.delimiter, cells);
    const auto cell = [&](std::size_t column) { return column < cells.size() ? shown_cell(cells[column]) : ""; };
    scan_->unreadable_line = row.line;
    if (series_.track) {
      const std::size_t column =
          base_in(cells, series_.track->start) ? series_.track->end.value_or(0) : series_.track->start;
      scan_->unreadable =
          fmt::format("line {}, {}: '{}' is not a position", row.line, describe_column(series_, column), cell(column));
    } else if (series_.time) {
      const TimeColumn& time = *series_.time;
      scan_->unreadable =
          fmt::format("line {}, {}: '{}{}' cannot be read as a {}", row.line, describe_column(series_, time.column),
                      cell(time.column), time.clock ? " " + cell(*time.clock) : "",
                      scan_->scale.kind == PlaceKind::dates ? "date" : "time");
    }
  }

  const SeriesText& series_;
  TimeCells times_;
  std::shared_ptr<RowScan> scan_ = std::make_shared<RowScan>();
  std::size_t needed_cells_ = 0;
  alignas(64) LabelNumbers labels_;  // From here on, one thread writes while others read the above.
  std::int64_t count_ = 0;
  std::int64_t last_ = 0;
  bool one_zone_ = true;
};

}  // namespace

std::uint64_t LabelNumbers::number_of(const std::string& label) {
  constexpr std::size_t kMostBytes = 1 << 20;
  if (const auto found = numbers_.find(label); found != numbers_.end()) return found->second;
  if (numbers_.size() == kUnnumbered || bytes_ > kMostBytes) return kUnnumbered;
  bytes_ += label.size();
  return numbers_.emplace(label, numbers_.size()).first->second;
}

bool GroupList::add_row(std::string_view label) {
  const bool is_new = open_.rows == 0 || label != open_.label;
  if (is_new) {
    close();
    open_.label = label;
    ++size_;
  }
  ++open_.rows;
  return is_new;
}

void GroupList::close() {
  if (open_.rows == 0) return;
  entries_.append_value(std::exchange(open_.rows, 0));
  entries_.append_value(open_.label.size());
  entries_.append(open_.label);
}

GroupList::Entry GroupList::next(ScratchReader& reader) {
  const auto rows = reader.take_value<std::int64_t>();
  return {rows, std::string(reader.take(reader.take_value<std::size_t>()))};
}

PlaceKind place_kind_of(const SeriesText& series) {
  if (!series.time) return series.track ? PlaceKind::bases : PlaceKind::none;
  const TimeColumn::Form form = series.time->form;
  return form == TimeColumn::Form::number || form == TimeColumn::Form::clock ? PlaceKind::seconds : PlaceKind::dates;
}

std::shared_ptr<const RowScan> scan_rows(const SeriesText& series, bool day_first, const Executor& executor) {
  for (std::int64_t ticks = first_ticks_per_second(series.time.value_or(TimeColumn{}));; ticks /= 1000) {
    if (auto scan = RowScanner(series, ticks, day_first).run(executor)) return scan;
  }
}

}  // namespace sigmill
