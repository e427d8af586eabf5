#include "io/series/columns.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/series/rows.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

/// This many rows decide what a column holds, and each has its time checked. Of later ones, every kTimeStride-th has:
/// a gap shifts all the times that follow it.
constexpr std::int64_t kTalliedRows = 1000;
constexpr std::int64_t kTimeStride = 64;

/// How far a time may lie from the even grid, in steps. It allows for rounding and jitter, but not for a lost row.
constexpr double kTimeSlack = 0.2;

/// Whether some one step puts all the times that it was given on a grid.
class Spacing {
 public:
  void add(std::int64_t row, std::optional<double> time) {
    if (!time || !std::isfinite(*time)) {
      most_ = 0;
    } else if (row == 0) {
      origin_ = *time;
    } else {
      const auto steps = static_cast<double>(row);
      step_ = (*time - origin_) / steps;
      if (row == 1) first_step_ = step_;
      least_ = std::max(least_, step_ * steps / (steps + kTimeSlack));
      most_ = std::min(most_, step_ * steps / (steps - kTimeSlack));
    }
  }
  bool even() const { return step_ > 0 && least_ <= most_; }
  double origin() const { return origin_; }
  double step() const { return step_; }
  bool exact() const { return std::abs(first_step_ - step_) <= 1e-9 * step_; }
  bool allows(double step) const { return step >= least_ && step <= most_; }

 private:
  double origin_ = 0;
  double step_ = 0;
  double first_step_ = 0;
  double least_ = 0;
  double most_ = std::numeric_limits<double>::infinity();
};

struct Tally {
  std::int64_t numbers = 0;
  std::int64_t moments = 0;
  std::int64_t words = 0;
  std::string unit;            // Of the first word, if that is a number with one.
  std::int64_t with_unit = 0;  // The words that have the same.
  Spacing spacing;

  void add_word(std::string_view own_unit) {
    if (words++ == 0) unit = own_unit;
    if (!unit.empty() && unit == own_unit) ++with_unit;
  }
  bool numeric() const { return numbers > 0 && numbers >= words + moments; }
  bool dated() const { return moments > numbers + words; }
  bool empty() const { return numbers + moments + words == 0; }
};

/// It reads past the first rows only for columns that have been empty so far.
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
      const std::optional<double> value = value_in(cells[column], series.dialect.decimal);
      tally.spacing.add(row, value);
      if (value) {
        tally.numbers += std::isnan(*value) ? 0 : 1;
      } else if (is_moment(cells[column])) {
        ++tally.moments;
      } else {
        tally.add_word(unit_in(cells[column], series.dialect.decimal));
      }
    }
  }
  return tallies;
}

/// The words of a name, in lower case: "elapsedTime (ms)" has elapsed, time and ms.
std::vector<std::string> words_of_name(std::string_view name) {
  std::vector<std::string> words(1);
  for (std::size_t at = 0; at < name.size(); ++at) {
    const auto is_lower = [](char symbol) { return (symbol >= 'a' && symbol <= 'z') || (symbol & 0x80) != 0; };
    const bool upper = name[at] >= 'A' && name[at] <= 'Z';
    if (!is_lower(name[at]) && (!upper || (at > 0 && is_lower(name[at - 1])))) words.emplace_back();
    if (upper || is_lower(name[at])) words.back() += lower_case(name.substr(at, 1));
  }
  std::erase(words, "");
  return words;
}

bool is_among(const std::string& word, std::string_view list) { return list.find(' ' + word + ' ') != list.npos; }

std::optional<double> seconds_in_unit(const std::string& word) {
  constexpr std::pair<std::string_view, double> kUnits[] = {{" s sec secs second seconds ", 1},
                                                            {" ms msec millis milliseconds ", 1e-3},
                                                            {" us \u00B5s \u03BCs usec micros microseconds ", 1e-6},
                                                            {" ns nanoseconds ", 1e-9},
                                                            {" min mins minute minutes ", 60},
                                                            {" h hr hrs hour hours ", 3600},
                                                            {" d day days ", 86400}};
  for (const auto& [names, seconds] : kUnits) {
    if (is_among(word, names)) return seconds;
  }
  return std::nullopt;
}

/// For a column of numbers that places the rows: the seconds in its unit, or 0 if it only counts them.
std::optional<double> axis_unit(const std::string& name, const Tally& tally, bool leads) {
  const std::vector<std::string> words = words_of_name(name);
  const bool even = tally.spacing.even() && tally.numbers > 2;
  if (name.empty()) {
    if (!leads || !even) return std::nullopt;
    return tally.spacing.step() == std::round(tally.spacing.step()) ? 0 : 1;
  }
  if (words.empty()) return leads && even ? std::optional(0.0) : std::nullopt;
  const std::string& lead = words.front();
  const std::optional<double> unit = seconds_in_unit(words.back());
  const bool timed = std::ranges::any_of(words, [](const std::string& word) {
    return is_among(word, " time timestamp datetime elapsed zeit temps tiempo ");
  });
  // T is as often a temperature, and "response time" a measurement.
  const bool plainly = is_among(lead, " time timestamp ") && leads;
  if (plainly || (even && (timed || is_among(lead, " t ts ") || (words.size() == 1 && unit)))) {
    constexpr double kEpochMilliseconds = 1e11;  // As seconds, this lies past the year 5000.
    const double origin = tally.spacing.origin();
    if (unit) return unit;
    if (words.size() > 1 && !is_among(words.back(), " time stamp utc ")) return 0;
    return origin < kEpochMilliseconds ? 1 : origin < 1e3 * kEpochMilliseconds ? 1e-3 : 0;
  }
  const bool counts = is_among(lead, " index idx id row date datum datetime year month week day hour unnamed ");
  const bool may_count = is_among(lead, " i n no nr x sample frame step epoch frequency freq ");
  if ((counts && (leads || words.size() == 1)) || (leads && (name == "t" || timed) && words.size() == 1)) return 0;
  return leads && may_count && even ? std::optional(0.0) : std::nullopt;
}

struct TimeColumn {
  std::size_t column = 0;
  double unit = 0;     // In seconds; 0 for dates and clocks.
  bool split = false;  // The next column holds the time of day.
};

/// Sets the default choice of columns, and returns the time among the leading ones that it passed over.
std::optional<TimeColumn> choose_default_columns(SeriesText& series, const std::vector<Tally>& tallies) {
  for (std::size_t column = 0; column < series.width; ++column) {
    if (tallies[column].numeric()) series.filtered.push_back(column);
  }
  std::optional<TimeColumn> time;
  for (std::size_t column = 0; column < series.width; ++column) {
    const Tally& tally = tallies[column];
    if (tally.dated() && !time) time = {column, 0, column + 1 < series.width && tallies[column + 1].dated()};
    if (!tally.numeric()) continue;
    const std::optional<double> unit = axis_unit(column_name(series, column), tally, column == 0);
    if (!unit || series.filtered.size() == 1) break;
    series.filtered.erase(series.filtered.begin());
    if (*unit > 0 && !time) time = {column, *unit};
  }
  return time;
}

/// A column of prices or weights would pass through unfiltered, and look like a result.
void mention_units(const std::vector<Tally>& tallies, const Notify& notify) {
  for (std::size_t column = 0; column < tallies.size(); ++column) {
    const Tally& tally = tallies[column];
    if (tally.numeric() || tally.with_unit < 2 || tally.with_unit != tally.words) continue;
    notify(fmt::format("column {} is taken as text, as its numbers come with '{}'; remove that to have them read",
                       column + 1, name_in(tally.unit)));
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

std::size_t find_column(const SeriesText& series, const std::string& wanted) {
  std::vector<std::string> names;
  names.reserve(series.names.size());
  for (std::size_t column = 0; column < series.names.size(); ++column) names.push_back(column_name(series, column));
  if (std::ranges::count(names, wanted) > 1) fail("several columns are named '{}'; give --columns a number", wanted);
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, lower_case(wanted), lower_case);
  if (found != names.end()) return found - names.begin();
  for (std::size_t column = 0; column < series.width; ++column) {
    if (wanted == std::to_string(column + 1)) return column;
  }
  fail("it has no column '{}'; give --columns a number from 1 to {}{}{}", wanted, series.width,
       names.empty() ? "" : ", or one of ", fmt::join(names, ", "));
}

void choose_named_columns(SeriesText& series, const std::vector<std::string>& lists) {
  std::vector<bool> chosen(series.width);
  RawCells parts;
  for (const std::string& list : lists) {
    split_cells(list, ',', parts);
    if (std::ranges::count(series.names, list, name_in) != 0) parts = {list};
    for (const std::string_view part : parts) chosen[find_column(series, name_in(part))] = true;
  }
  series.filtered.clear();
  for (std::size_t column = 0; column < series.width; ++column) {
    if (chosen[column]) series.filtered.push_back(column);
  }
}

std::optional<double> time_among(const RawCells& cells, const TimeColumn& time, char decimal, bool day_first) {
  if (time.column + (time.split ? 1 : 0) >= cells.size()) return std::nullopt;
  if (time.unit > 0) {
    const std::optional<double> value = value_in(cells[time.column], decimal);
    return value ? std::optional(*value * time.unit) : std::nullopt;
  }
  const std::optional<double> moment = moment_in(cells[time.column], day_first);
  if (!moment || !time.split || cells[time.column + 1].find(':') == std::string_view::npos) return moment;
  return *moment + moment_in(cells[time.column + 1], day_first).value_or(std::nan(""));
}

/// Counts the rows up to the last that is not empty, and spaces the times with days first and with months first.
std::array<Spacing, 2> scan_rows(SeriesText& series, const std::optional<TimeColumn>& time) {
  std::array<Spacing, 2> spacings;
  RowCursor cursor(series);
  RawCells cells;
  std::int64_t index = 0;
  for (auto rows = cursor.next(SIZE_MAX); !rows.empty(); rows = cursor.next(SIZE_MAX)) {
    for (const TextRow& row : rows) {
      const std::int64_t place = index++;
      if (is_empty_row(row.text, series.dialect.delimiter)) continue;
      series.rows = index;
      if (!time || (place >= kTalliedRows && place % kTimeStride != 0 && &row != &rows.back())) continue;
      split_cells(row.text, series.dialect.delimiter, cells);
      spacings[0].add(place, time_among(cells, *time, series.dialect.decimal, true));
      spacings[1].add(place, time_among(cells, *time, series.dialect.decimal, false));
    }
  }
  return spacings;
}

/// Times are typed with few digits, so a round rate that fits them is the one that was meant.
Axis axis_of(const Spacing& spacing, double origin) {
  const auto tidy = [](double value) {
    const std::string digits = fmt::format("{:.12g}", value);
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return value;
  };
  if (spacing.step() >= 1) return {.origin = origin, .span = tidy(spacing.step()), .unit = "s"};
  const double rate = 1 / spacing.step();
  const bool round = !spacing.exact() && spacing.allows(1 / std::round(rate));
  return {.origin = origin, .steps = round ? std::round(rate) : tidy(rate), .unit = "s"};
}

}  // namespace

std::string column_name(const SeriesText& series, std::size_t column) {
  return column < series.names.size() ? name_in(series.names[column]) : "";
}

void survey_columns(SeriesText& series, const ReadOptions& options) {
  const std::vector<Tally> tallies = tally_columns(series);
  const std::optional<TimeColumn> time = choose_default_columns(series, tallies);
  if (options.header != "yes") mention_doubtful_header(series, tallies, options.notify);
  if (options.columns.empty()) {
    mention_units(tallies, options.notify);
  } else {
    choose_named_columns(series, options.columns);
  }
  if (series.filtered.empty()) fail("no column holds numbers; check --delimiter and --decimal, or give --columns");
  if (series.filtered.size() > kMaxChannels) {
    fail("it has more than the limit of {} numeric columns; pick some with --columns", kMaxChannels);
  }
  const auto [by_day, by_month] = scan_rows(series, options.rate ? std::nullopt : time);
  if (options.rate) {
    series.axis = {.steps = *options.rate, .unit = "s"};
  } else if (by_day.even() && by_month.even() && by_day.step() != by_month.step()) {
    options.notify("its dates may have the day or the month first, so it has no rate; give --rate if one is needed");
  } else if (time && (by_day.even() || by_month.even())) {
    series.axis = axis_of(by_day.even() ? by_day : by_month, time->unit > 0 ? by_day.origin() : 0);
  }
}

}  // namespace sigmill
