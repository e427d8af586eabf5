#include "io/series/columns/columns.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/series/columns/labels.h"
#include "io/series/columns/roles.h"
#include "io/series/rows.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

constexpr std::size_t kMostToldColumns = 8;

using Tallies = std::vector<Tally>;

std::size_t find_column(const SeriesText& series, std::string_view option, const std::string& wanted) {
  std::vector<std::string> names;
  names.reserve(series.names.size());
  for (std::size_t column = 0; column < series.names.size(); ++column) names.push_back(column_name(series, column));
  if (std::ranges::count(names, wanted) > 1) fail("several columns are named '{}'; give {} a number", wanted, option);
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, lower_case(wanted), lower_case);
  if (found != names.end()) return found - names.begin();
  for (std::size_t column = 0; column < series.width; ++column) {
    if (wanted == std::to_string(column + 1)) return column;
  }
  fail("it has no column '{}'; give {} a number from 1 to {}{}{}", wanted, option, series.width,
       names.empty() ? "" : ", or one of ", fmt::join(names, ", "));
}

void set_time(SeriesText& series, const Tallies& tallies, std::size_t column, const std::string& unit) {
  // The date and the time of day may stand side by side, in either order.
  const auto is_date = [&](std::size_t at) {
    return at < series.width && tallies[at].dated() && !tallies[at].is_clock();
  };
  std::optional<std::size_t> clock;
  for (const std::size_t beside : {column + 1, column - 1}) {
    if (clock || beside >= series.width) continue;
    if (is_date(column) && tallies[beside].is_clock()) clock = beside;
    if (tallies[column].is_clock() && is_date(beside)) clock = std::exchange(column, beside);
  }
  series.time = time_form_of(column_name(series, column), tallies[column], unit);
  series.time->column = column;
  series.time->clock = clock;
  if (series.time->form == TimeColumn::Form::year)
    series.time->parts = calendar_parts(std::span(series.names).subspan(column));
}

void set_time_by_options(SeriesText& series, const Tallies& tallies, const SeriesOptions& options) {
  if (series.track) return;
  if (!options.time_column.empty()) {
    return set_time(series, tallies, find_column(series, "--time-column", options.time_column), options.time_unit);
  }
  const auto dated = std::ranges::find_if(tallies, [&](const Tally& tally) {
    return tally.dated() && series.group != static_cast<std::size_t>(&tally - tallies.data());
  });
  if (dated != tallies.end()) set_time(series, tallies, dated - tallies.begin(), "");
}

bool places_rows(const SeriesText& series, std::size_t column) {
  if (series.track && (column == series.track->start || column == series.track->end)) return true;
  return column == series.group ||
         (series.time && column >= series.time->column && column < series.time->column + series.time->parts);
}

/// Returns what the user should know of the columns of numbers that it passed over.
std::vector<std::string> choose_default_columns(SeriesText& series, const Tallies& tallies,
                                                const ReadOptions& options) {
  std::vector<std::size_t> numeric;
  for (std::size_t column = 0; column < series.width; ++column) {
    if (tallies[column].numeric() && !places_rows(series, column)) numeric.push_back(column);
  }
  std::vector<std::string> notices;
  ColumnContext context{.has_dates = series.time.has_value(), .has_header = !series.names.empty()};
  for (const std::size_t column : numeric) {
    context.first = column == (series.group == 0 ? 1 : 0);
    context.leading = series.filtered.empty();
    const bool only_one_left = context.leading && column == numeric.back();
    const ColumnRole role = only_one_left || series.track || (series.own_axis && !context.first)
                                ? ColumnRole{}
                                : role_of(column_name(series, column), tallies[column], context);
    if (role.kind == ColumnRole::Kind::data) {
      series.filtered.push_back(column);
      continue;
    }
    context.has_axis = true;
    // Elapsed seconds to the left of the dates are the finer clock.
    const bool is_time = role.kind == ColumnRole::Kind::time && options.series.time_column.empty() &&
                         (!series.time || (column < series.time->column && context.first && !series.time->is_number()));
    if (is_time) set_time(series, tallies, column, options.series.time_unit);
    if (series.own_axis || (role.evident && (is_time || role.kind == ColumnRole::Kind::index))) continue;
    notices.push_back(fmt::format("{} is taken for {}, and is not filtered; --columns names those that are",
                                  describe_column(series, column),
                                  role.kind == ColumnRole::Kind::time ? "a time" : "an index"));
  }
  return notices;
}

/// A column of prices or weights would pass through unfiltered, and look like a result.
void add_text_notices(const SeriesText& series, const Tallies& tallies, std::vector<std::string>& notices) {
  for (std::size_t column = 0; column < tallies.size(); ++column) {
    const Tally& tally = tallies[column];
    if (tally.numeric() || tally.dated() || places_rows(series, column)) continue;
    if (tally.with_unit > 1 && 2 * tally.with_unit > tally.words) {
      notices.push_back(fmt::format("{} is taken as text, as its numbers come with '{}'; {}",
                                    describe_column(series, column), name_in(tally.unit),
                                    tally.has_one_unit() ? "name it in --columns to have them read"
                                                         : "give all of them that unit, and name it in --columns"));
    } else if (tally.numbers > 0 && tally.words > 0) {
      notices.push_back(
          fmt::format("{} is taken as text, as most of it is words such as '{}'; if they stand for missing "
                      "values, name them with --missing",
                      describe_column(series, column), tally.first_word));
    }
  }
}

/// One stray word turns the first row of a file without a header into names, and its values would be lost. True names
/// may be numbers too, as wavelengths are, but then follow a word for the axis.
void mention_doubtful_header(const SeriesText& series, const std::vector<Tally>& tallies, const Notify& notify) {
  bool starts_with_value = false;
  for (std::size_t column = 0; column < std::min(series.names.size(), tallies.size()); ++column) {
    if (!tallies[column].numeric() && !tallies[column].dated()) continue;
    const std::optional<double> number = value_in(series.names[column], series.dialect.decimal);
    if (number && std::isnan(*number)) continue;
    if (number || is_moment(series.names[column])) {
      starts_with_value = true;
      continue;
    }
    if (!starts_with_value) return;
    return notify(
        fmt::format("a line of numbers was taken for the header, because of '{}' in column {}; correct that if "
                    "it is data, or give --header yes",
                    column_name(series, column), column + 1));
  }
}

void choose_named_columns(SeriesText& series, const Tallies& tallies, const std::vector<std::string>& lists) {
  std::vector<bool> chosen(series.width);
  RawCells parts;
  for (const std::string& list : lists) {
    split_cells(list, ',', parts);
    if (std::ranges::count(series.names, list, name_in) != 0) parts = {list};
    for (const std::string_view part : parts) chosen[find_column(series, "--columns", name_in(part))] = true;
  }
  series.filtered.clear();
  for (std::size_t column = 0; column < series.width; ++column) {
    if (!chosen[column]) continue;
    series.filtered.push_back(column);
    // A stray word must be the one that is refused, and not the first price.
    if (2 * tallies[column].with_unit <= tallies[column].words || tallies[column].with_unit <= tallies[column].numbers)
      continue;
    series.units.resize(series.width);
    series.units[column] = tallies[column].unit;
  }
}

/// For what would give a wrong result without a word, or an error without a cause.
void mention_doubtful_time(SeriesText& series, const Tallies& tallies, const ReadOptions& options) {
  for (std::size_t column = 0; !series.time && series.unread_time.empty() && column < series.width; ++column) {
    const Tally& tally = tallies[column];
    if (tally.words <= tally.numbers || !is_named_as_time(column_name(series, column))) continue;
    series.unread_time = fmt::format("{} has '{}', which cannot be read as a date; write it as 2024-01-31 13:05",
                                     describe_column(series, column), tally.first_word);
  }
  if (!series.time || series.own_axis) return;
  const std::size_t time = series.time->column;
  if (series.time->form == TimeColumn::Form::number && options.series.time_unit.empty() &&
      may_be_serial_dates(column_name(series, time), tallies[time])) {
    options.notify(fmt::format("{} is read as seconds; if it holds Excel's dates, give --time-unit excel",
                               describe_column(series, time)));
  }
  if (const std::optional<std::size_t> labels = find_label_column(series, tallies)) {
    options.notify(
        fmt::format("its times repeat, once for each label in {}; if those are several series, give --group {}",
                    describe_column(series, *labels), *labels + 1));
  }
}

void heed_time_options(SeriesText& series, const ReadOptions& options) {
  const SeriesOptions& given = options.series;
  if (series.track && !given.time_column.empty()) options.notify("--time-column is ignored, as it is a track");
  if (!given.time_unit.empty() && (!series.time || !series.time->is_number())) {
    options.notify("--time-unit is ignored, as no column of numbers holds the time; --time-column names one");
  }
  if (given.date_order.empty()) return;
  if (!series.time || series.time->is_number()) return options.notify("--date-order is ignored, as it has no dates");
  series.time->day_first = given.date_order == "dmy";
}

}  // namespace

std::string column_name(const SeriesText& series, std::size_t column) {
  return column < series.names.size() ? name_in(series.names[column]) : "";
}

std::string describe_column(const SeriesText& series, std::size_t column) {
  const std::string name = column_name(series, column);
  return fmt::format("column {}{}", column + 1, name.empty() ? "" : " (" + name + ")");
}

void choose_columns(SeriesText& series, const ReadOptions& options) {
  const Tallies tallies = tally_columns(series);
  if (series.track) series.group = 0;
  if (!options.series.group.empty()) {
    series.group = find_column(series, "--group", options.series.group);
    if (series.track && series.group != 0)
      fail("a track's groups are its records; leave out --group, or give --as signal");
  }
  set_time_by_options(series, tallies, options.series);
  std::vector<std::string> notices = choose_default_columns(series, tallies, options);
  heed_time_options(series, options);
  mention_doubtful_time(series, tallies, options);
  if (options.header != "yes") mention_doubtful_header(series, tallies, options.notify);
  if (!options.columns.empty()) {
    choose_named_columns(series, tallies, options.columns);
  } else {
    add_text_notices(series, tallies, notices);
    if (series.filtered.empty()) {
      fail("no column holds numbers{}",
           notices.empty() ? "; check --delimiter and --decimal, or give --columns" : ": " + notices.front());
    }
    for (std::size_t at = 0; at < std::min(notices.size(), kMostToldColumns); ++at) options.notify(notices[at]);
    if (notices.size() > kMostToldColumns) {
      options.notify(fmt::format("{} more columns with numbers are not filtered", notices.size() - kMostToldColumns));
    }
  }
  if (series.filtered.size() > kMaxChannels) {
    fail("it has more than the limit of {} numeric columns; pick some with --columns", kMaxChannels);
  }
}

}  // namespace sigmill
