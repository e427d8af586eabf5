#include "io/series/columns/roles.h"

#include "io/data/characters.h"

namespace sigmill {
namespace {

/// Seconds from 1970 are taken for dates from 1979 to 2103.
constexpr double kEarliestEpoch = 3e8;
constexpr double kLatestEpoch = 4.2e9;

/// A first column that counts so many rows one by one is an index, whatever its name.
constexpr std::int64_t kCountedRows = 100;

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

class ColumnName {
 public:
  explicit ColumnName(std::string_view name) : words_(words_of_name(name)) {}

  std::size_t size() const { return words_.size(); }
  bool starts(std::string_view list) const { return !words_.empty() && is_among(words_.front(), list); }
  bool ends(std::string_view list) const { return !words_.empty() && is_among(words_.back(), list); }
  bool is(std::string_view list) const { return size() == 1 && starts(list); }
  bool has(std::string_view list) const {
    return std::ranges::any_of(words_, [&](const std::string& word) { return is_among(word, list); });
  }
  std::optional<double> unit() const { return words_.empty() ? std::nullopt : seconds_in_unit(words_.back()); }

  bool tells_time() const { return has(" time timestamp datetime elapsed zeit temps tiempo "); }
  bool tells_date() const { return has(" date datum datetime fecha serial "); }

  /// Unlike "time to failure".
  bool ends_as_time() const { return size() == 1 || unit() || ends(" time timestamp stamp utc unix epoch "); }

 private:
  std::vector<std::string> words_;
};

/// The unit in which the numbers are plausible dates.
std::optional<double> epoch_unit(const Tally& tally) {
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (tally.lies_within(kEarliestEpoch / unit, kLatestEpoch / unit)) return unit;
  }
  return std::nullopt;
}

std::optional<TimeColumn::Form> calendar_form(const ColumnName& name, const Tally& tally) {
  // Epochs from 1970 start with these digits only from 2030 on, and then few of them fit the calendar.
  const bool stamped = tally.stamps && (tally.lowest < 1e9 || tally.lowest >= 19e8);
  if (stamped &&
      (name.tells_date() || name.is(" month ") || (name.tells_time() && !name.unit() && tally.lowest > 1e7))) {
    return TimeColumn::Form::digits;
  }
  if (!name.tells_date() && !name.is(" day ")) return std::nullopt;
  if (tally.whole && tally.lies_within(1600'01'01, 2200'01'01)) return TimeColumn::Form::digits;
  const bool serial = name.tells_date() && tally.lies_within(10'000, 80'000);  // From 1927 to 2119.
  return serial ? std::optional(TimeColumn::Form::serial) : std::nullopt;
}

/// T is as often a temperature, and "response time" a measurement.
bool is_named_time(const ColumnName& name, const std::string& typed, const Tally& tally, const ColumnContext& context) {
  if (calendar_form(name, tally)) return context.leading || tally.is_steady();
  const bool may_be_epoch = name.tells_time() || name.tells_date() || name.has(" t ts epoch unix utc at start end ") ||
                            name.has(" created updated millis nanos ");
  if (may_be_epoch && epoch_unit(tally)) return context.leading || tally.is_steady() || name.has(" timestamp ");
  if (!name.ends_as_time()) return false;
  const bool alone = context.leading && !context.has_dates;
  if (name.starts(" time timestamp ")) return context.first || alone || tally.is_steady();
  const bool mere_unit = name.size() == 1 && name.unit();
  if (context.leading && tally.even()) return name.tells_time() || name.starts(" t ts ") || mere_unit;
  const bool spelled_unit = mere_unit && typed.size() > 3;
  return alone && tally.is_steady() &&
         (name.tells_time() || typed == "t" || (typed[0] == 't' && name.starts(" t ts ")) || spelled_unit);
}

bool is_named_index(const ColumnName& name, const std::string& typed, const Tally& tally,
                    const ColumnContext& context) {
  constexpr std::string_view kCounts = " index idx id row date datum datetime year month week day hour unnamed ";
  if (name.is(kCounts) && (context.leading || tally.whole)) return true;
  if (tally.whole && (name.ends(" id ") || name.is(" pos position "))) return name.ends(" id ") || tally.is_steady();
  if (context.leading && tally.even() && (name.tells_time() || name.starts(" t ts "))) return true;
  if (context.leading && tally.even() && tally.whole && name.is(" record recno seq sequence scan ")) return true;
  if (!context.first) return false;
  if (name.starts(kCounts) || name.starts(" time timestamp ") || typed == "t" ||
      (name.size() == 1 && name.tells_time()))
    return true;
  return tally.even() && name.starts(" i k n no nr x sample frame step epoch frequency freq tap taps lag bin ");
}

}  // namespace

TimeColumn time_form_of(const std::string& name, const Tally& tally, const std::string& unit) {
  using Form = TimeColumn::Form;
  if (!tally.numeric()) {
    const bool settled = !tally.has_two_orders || tally.fits_day_first != tally.fits_month_first;
    return {.form = tally.is_clock() ? Form::clock : Form::moment,
            .day_first = settled ? std::optional(tally.fits_day_first) : std::nullopt};
  }
  if (unit == "excel") return {.form = Form::serial};
  const ColumnName words(name);
  const std::optional<double> named = unit.empty() ? words.unit() : seconds_in_unit(unit);
  if (const std::optional<Form> form = calendar_form(words, tally); form && unit.empty()) return {.form = *form};
  if (unit.empty() && words.is(" year ") && tally.whole && tally.lies_within(1, 10'000)) return {.form = Form::year};
  const std::optional<double> epoch = epoch_unit(tally);
  const double seconds = named.value_or(epoch.value_or(1));
  return {.form = epoch == seconds ? Form::epoch : Form::number,
          .unit = seconds,
          .largest = std::max(-tally.lowest, tally.highest) * seconds};
}

bool is_named_as_time(const std::string& name) {
  const ColumnName words(name);
  return words.has(" date datum datetime fecha timestamp ") || (words.tells_time() && words.ends_as_time());
}

bool may_be_serial_dates(const std::string& name, const Tally& tally) {
  return !ColumnName(name).unit() && tally.lies_within(36'526, 51'136);  // From 2000 to 2039.
}

std::size_t calendar_parts(std::span<const std::string> names) {
  constexpr std::string_view kParts[] = {" month mon mo mm ", " day dy dd ", " hour hr hh ", " minute min ",
                                         " second sec "};
  std::size_t count = 1;
  while (count < names.size() && count <= std::size(kParts) && ColumnName(names[count]).is(kParts[count - 1])) ++count;
  return count;
}

ColumnRole role_of(const std::string& name, const Tally& tally, const ColumnContext& context) {
  using enum ColumnRole::Kind;
  const ColumnName words(name);
  const auto as_time = [&](bool evident) { return ColumnRole{time, evident, time_form_of(name, tally, "")}; };
  if (words.size() > 0 && is_named_time(words, name, tally, context)) return as_time(true);
  // A population or a debt grows through the same numbers, but has its year beside it.
  const bool one_way = tally.is_steady() && std::min(tally.rises, tally.falls) == 0;
  if (one_way && !context.has_axis && !context.has_dates && epoch_unit(tally).value_or(2) < (context.leading ? 2 : 1)) {
    return as_time(false);
  }
  if (words.size() > 0 && is_named_index(words, name, tally, context)) {
    return {index, context.first && words.starts(" index idx row unnamed i n sample frame ")};
  }
  if (!context.first) return {};
  if (words.size() > 0) {
    const bool counts =
        tally.even() && tally.whole && tally.spacing.step() == 1 && tally.lowest >= 0 && tally.lowest <= 1;
    return {counts && tally.numbers >= kCountedRows ? index : data};
  }
  if (name.empty() && tally.even() && tally.spacing.step() != std::round(tally.spacing.step())) return as_time(true);
  // pandas and R leave their index unnamed, and it starts again where frames were joined.
  return {tally.even() || (context.has_header && tally.whole && (name.empty() || name == "#")) ? index : data, true};
}

}  // namespace sigmill
