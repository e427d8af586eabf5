#include "io/series/order/arrangement.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "io/data/record_sorter.h"
#include "io/data/text.h"
#include "io/series/columns/columns.h"
#include "io/series/order/time_survey.h"
#include "io/series/value_parser.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

using Arranged = std::shared_ptr<Arrangement>;

/// Groups follow each other as they first came; and past the labels that have numbers, by their labels.
void sort_groups(Arrangement& all, const SeriesText& series, std::size_t column, const ReadOptions& options) {
  using Numbers = std::array<std::int64_t, 3>;  // The row, its start and its end. Its values follow.
  RecordSorter sorter(options.max_bytes);
  LabelNumbers numbers;
  ValueParser parser(series, options);
  RawCells cells;
  std::string label;
  std::string data;
  for (std::int64_t row = 0; row < series.rows;) {
    const Array values = parser.next(series.rows - row);
    std::vector<std::int64_t> starts(values.rows());
    std::vector<std::int64_t> ends(values.rows());
    if (all.has_places()) all.scan->starts.read(row, starts);
    if (all.has_places() && series.track) all.scan->ends.read(row, ends);
    for (std::size_t at = 0; at < values.rows(); ++at, ++row) {
      split_cells(parser.text()[at].text, series.dialect.delimiter, cells, column + 1);
      label = column < cells.size() ? bare_cell(cells[column]) : "";
      const Numbers own = {row, starts[at], ends[at]};
      data.assign(reinterpret_cast<const char*>(own.data()), sizeof own);
      data.append(reinterpret_cast<const char*>(&values.bytes()[at * values.row_bytes()]), values.row_bytes());
      sorter.add({numbers.number_of(label), label, data});
    }
  }
  Arrangement::Sorted& sorted = all.sorted.emplace();
  Scratch& values = all.values.emplace();
  sorter.drain([&](const RecordSorter::Record& record) {
    Numbers own{};
    std::memcpy(own.data(), record.data.data(), sizeof own);
    sorted.file_rows.push_back(own[0]);
    sorted.starts.push_back(own[1]);
    sorted.ends.push_back(own[2]);
    sorted.groups.add_row(record.name);
    values.append(record.data.substr(sizeof own));
  });
  sorted.groups.close();
}

std::string describe_disorder(const Arrangement& all, const SeriesText& series, const TimeSurvey& survey) {
  const std::int64_t line = all.line_of(survey.disorder.value_or(0));
  if (!survey.starts_again || series.group)
    return fmt::format("line {}: its time is out of order; sort the rows by time", line);
  return fmt::format(
      "line {}: the time starts again; if the rows are of several series, name the column that tells "
      "them apart with --group, and else sort them",
      line);
}

std::string describe_overlap(const Arrangement& all, std::int64_t row) {
  const std::int64_t start = all.starts()[row];
  const std::int64_t end = all.ends()[row];
  if (end <= start)
    return fmt::format("line {}: the interval from {} to {} is empty; remove it", all.line_of(row), start, end);
  const bool before = end <= all.starts()[row - 1];
  return fmt::format("line {}: its interval {} that of line {}; {}", all.line_of(row),
                     before ? "lies before" : "overlaps", all.line_of(row - 1),
                     before ? "sort the track, as with 'sort -k1,1 -k2,2n'" : "give each base one value");
}

void survey_groups(Arrangement& all, const SeriesText& series) {
  ScratchReader list = all.groups().start();
  all.has_rate = !series.track;
  std::int64_t longest = 0;
  for (std::int64_t first = 0, rows = 0; first < series.rows; first += rows) {
    rows = series.group ? std::min(GroupList::next(list).rows, series.rows - first) : series.rows;
    if (series.track) {
      const std::optional<std::int64_t> row = find_overlap(all.starts(), all.ends(), first, rows);
      if (row && all.disorder.empty()) all.disorder = describe_overlap(all, *row);
      const auto uneven = all.uneven.empty() ? find_other_step(all.starts(), first, rows) : std::nullopt;
      if (uneven) all.uneven = fmt::format("line {} breaks the even spacing of its positions", all.line_of(*uneven));
      continue;
    }
    const TimeSurvey survey = survey_times(all.starts(), first, rows);
    if (survey.disorder && all.disorder.empty()) all.disorder = describe_disorder(all, series, survey);
    if (survey.uneven && !survey.disorder && all.uneven.empty()) {
      all.uneven = fmt::format("line {} breaks the even spacing of its times", all.line_of(*survey.uneven));
    }
    all.reverses = all.reverses || (survey.descends && !survey.disorder);
    if (first == 0) all.step = survey.spacing.step();
    all.has_rate = all.has_rate && !survey.disorder && survey.spacing.even() && survey.spacing.allows(all.step);
    longest = std::max(longest, rows);
  }
  // Any two times lie evenly.
  if (series.group && longest < 3) all.has_rate = false;
}

Arranged arrange_in_order(SeriesText& series, bool day_first, const ReadOptions& options) {
  auto all = std::make_shared<Arrangement>();
  all->scan = scan_rows(series, day_first, options.executor);
  series.rows = all->scan->rows;
  if (series.group && all->scan->interleaved) sort_groups(*all, series, *series.group, options);
  if (all->has_places()) survey_groups(*all, series);
  if (!all->scan->unreadable.empty()) all->doubt = all->scan->unreadable + "; correct it, or remove its row";
  return all;
}

/// For dates such as 01/02/2024. An order is taken only if the other makes no sense of them.
Arranged arrange_in_either_order(SeriesText& series, const ReadOptions& options) {
  Arranged by_day = arrange_in_order(series, true, options);
  const Arranged by_month = arrange_in_order(series, false, options);
  const RowScan& days = *by_day->scan;
  const RowScan& months = *by_month->scan;
  if (!by_day->has_places() || !by_month->has_places()) {
    return days.unreadable_line >= months.unreadable_line ? by_day : by_month;
  }
  const auto chosen = [&](bool day_first, std::string_view why) {
    options.notify(fmt::format("its dates are read with the {} first, {}; --date-order {} reads them the other way",
                               day_first ? "day" : "month", why, day_first ? "mdy" : "dmy"));
    return day_first ? by_day : by_month;
  };
  if (days.checksum_of_steps == months.checksum_of_steps) {
    return days.starts[0] == months.starts[0] ? by_day : chosen(true, "which changes no distance between them");
  }
  if (by_day->has_rate != by_month->has_rate) return chosen(by_day->has_rate, "as only then do they lie evenly");
  if (by_day->disorder.empty() != by_month->disorder.empty()) {
    return chosen(by_day->disorder.empty(), "as only then are they in order");
  }
  std::int64_t row = 0;
  while (row + 1 < days.rows && days.starts[row] == months.starts[row]) ++row;
  const auto day_of = [&](const RowScan& scan) {
    return spell_date(scan.starts[row], {.ticks_per_second = scan.scale.ticks_per_second});
  };
  by_day->doubt = fmt::format(
      "line {}: its dates may have the day or the month first, and this one be {} or {}; give "
      "--date-order dmy or mdy",
      days.lines[row], day_of(days), day_of(months));
  by_day->reverses = by_day->reverses && by_month->reverses;
  by_day->has_rate = false;
  return by_day;
}

/// `column` is null for the rows' own numbers.
ReadPlaces reader_of(std::shared_ptr<const IntegerColumn> column, std::int64_t first, std::int64_t rows,
                     bool reversed) {
  return [column = std::move(column), first, rows, reversed](std::int64_t row, std::span<std::int64_t> out) {
    const std::int64_t from = first + (reversed ? rows - row - std::ssize(out) : row);
    column ? column->read(from, out) : std::iota(out.begin(), out.end(), from);
    if (reversed) std::ranges::reverse(out);
  };
}

void describe_times(Places& places, const Arrangement& all, const SeriesText& series, std::int64_t first) {
  const TimeSurvey survey = survey_times(all.starts(), first, places.rows);
  places.reversed = all.reverses && survey.descends && !survey.disorder;
  if (!all.doubt.empty()) return;
  if (survey.disorder) places.fault = describe_disorder(all, series, survey);
  if (survey.disorder || series.own_axis) return;
  places.spans = !all.has_rate;
  if (survey.uneven) places.uneven = all.uneven;
  if (!survey.spacing.even()) return;
  places.axis = axis_of(survey, places.scale.ticks_per_second);
  // A double must still tell the rows apart.
  const std::int64_t earliest = all.starts()[places.reversed ? first + places.rows - 1 : first];
  const bool counts =
      series.time && (series.time->form == TimeColumn::Form::number || series.time->form == TimeColumn::Form::epoch);
  if (counts && std::abs(static_cast<double>(earliest)) < 1e14 * survey.spacing.step()) {
    places.axis.origin = static_cast<double>(static_cast<long double>(earliest) / places.scale.ticks_per_second);
  }
}

}  // namespace

std::shared_ptr<const Arrangement> arrange_rows(SeriesText& series, const ReadOptions& options) {
  const std::optional<bool> day_first = series.time ? series.time->day_first : true;
  const Arranged all =
      day_first ? arrange_in_order(series, *day_first, options) : arrange_in_either_order(series, options);
  // What the user has named, and what is nothing but a track, must be sound.
  const bool bare_track = series.track && series.names.empty();
  if (!all->doubt.empty() && (bare_track || !options.series.time_column.empty())) throw Error(all->doubt);
  if (!all->disorder.empty() && bare_track) throw Error(all->disorder);
  if (!all->doubt.empty()) options.notify(all->doubt);
  if (!all->disorder.empty()) options.notify(all->disorder + "; until then windows follow the file's order");
  if (all->reverses && options.series.order == RowOrder::as_stored) {
    options.notify("its times descend, and here its rows keep the file's order");
    all->reverses = all->has_rate = false;
  }
  if (all->reverses && !all->values) {
    Scratch& values = all->values.emplace();
    ValueParser parser(series, options);
    for (std::int64_t left = series.rows; left > 0; left -= std::ssize(parser.text())) {
      const Array rows = parser.next(left);
      values.append_values(rows.bytes());
    }
  }
  return all;
}

Places places_of(const std::shared_ptr<const Arrangement>& all, const SeriesText& series, std::int64_t first,
                 std::int64_t rows) {
  Places places{.name = series.time ? column_name(series, series.time->column) : "",
                .rows = rows,
                .axis = series.own_axis.value_or(Axis{}),
                .fault = all->doubt.empty() ? series.unread_time : all->doubt,
                .grouped = series.group.has_value(),
                .scattered = all->values.has_value()};
  const auto reader = [&](const IntegerColumn* column) {
    return reader_of({all, column}, first, rows, places.reversed);
  };
  if (all->has_places() && rows > 0) {
    if (all->doubt.empty()) places.scale = all->scan->scale;
    if (series.track) {
      places.spans = true;
      places.uneven = all->uneven;
      places.ends = reader(&all->ends());
      const auto overlap = all->disorder.empty() ? std::nullopt : find_overlap(all->starts(), all->ends(), first, rows);
      if (overlap) places.fault = describe_overlap(*all, *overlap);
    } else {
      describe_times(places, *all, series, first);
    }
    if (all->doubt.empty()) places.starts = reader(&all->starts());
  }
  places.file_rows = reader(all->sorted ? &all->sorted->file_rows : nullptr);
  return places;
}

}  // namespace sigmill
