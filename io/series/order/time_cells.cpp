#include "io/series/order/time_cells.h"

#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "io/data/characters.h"
#include "io/data/moments.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

constexpr std::int64_t kNanosecondsPerSecond = 1'000'000'000;

/// -1 unless all are digits. Neighbours are joined side by side in one word.
std::int64_t eight_digits(const char* text) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  std::uint64_t word = 0;
  std::memcpy(&word, text, sizeof word);
  word ^= '0' * kEachByte;
  if (std::endian::native != std::endian::little || ((word | (word + 6 * kEachByte)) & 0xF0 * kEachByte) != 0)
    return -1;
  word = (10 * word + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = (100 * word + (word >> 16)) & 0x0000FFFF0000FFFF;
  return static_cast<std::int64_t>((10'000 * word + (word >> 32)) & 0xFFFFFFFF);
}

RowTime scaled_time(std::int64_t whole, std::int64_t scale, std::int64_t rest) {
  std::int64_t ticks = 0;
  const bool far = __builtin_mul_overflow(whole, scale, &ticks) || __builtin_add_overflow(ticks, rest, &ticks) ||
                   ticks >= kFarthestPlace || ticks <= -kFarthestPlace;
  return far ? RowTime{.state = RowTime::State::too_far} : RowTime{.ticks = ticks, .state = RowTime::State::read};
}

}  // namespace

std::int64_t first_ticks_per_second(const TimeColumn& time) {
  constexpr double kBriefSeconds = 0.1;  // An oscilloscope's samples may be picoseconds apart.
  const bool brief = time.form == TimeColumn::Form::number && time.largest < kBriefSeconds && time.unit <= 1;
  return brief ? 1'000'000 * kNanosecondsPerSecond : kNanosecondsPerSecond;
}

TimeCells::TimeCells(const SeriesText& series, std::int64_t ticks_per_second, bool day_first)
    : series_(series),
      time_(series.time.value_or(TimeColumn{})),
      ticks_per_second_(ticks_per_second),
      ticks_per_unit_(std::llround(time_.unit * static_cast<double>(ticks_per_second))),
      day_first_(day_first) {}

RowTime TimeCells::of_ticks(long double ticks) const {
  if (!std::isfinite(ticks)) return {};
  return std::abs(ticks) < kFarthestPlace - 1 ? RowTime{.ticks = std::llround(ticks), .state = RowTime::State::read}
                                              : RowTime{.state = RowTime::State::too_far};
}

RowTime TimeCells::of_moment(const RawCells& cells) const {
  std::optional<Moment> moment = read_moment(bare_cell(cells[time_.column]), day_first_);
  if (!moment || moment->has_date != (time_.form == TimeColumn::Form::moment)) return {};
  if (time_.clock) {
    const auto clock = *time_.clock < cells.size() ? read_moment(bare_cell(cells[*time_.clock]), true) : std::nullopt;
    if (!clock || clock->has_date) return {};
    moment = Moment{moment->seconds + clock->seconds, clock->nanoseconds, clock->zone_seconds};
  }
  const bool finest = ticks_per_second_ == kNanosecondsPerSecond;
  RowTime time =
      scaled_time(moment->seconds, ticks_per_second_,
                  finest ? moment->nanoseconds : moment->nanoseconds * ticks_per_second_ / kNanosecondsPerSecond);
  time.zone_seconds = moment->zone_seconds.value_or(0);
  time.has_zone = moment->zone_seconds.has_value();
  return time;
}

/// Plain digits are read exactly. Any other spelling goes by way of a double.
RowTime TimeCells::of_number(std::string_view text) const {
  constexpr std::size_t kMostDigits = 19;
  const bool negative = text.starts_with('-');
  std::size_t at = negative ? 1 : 0;
  const auto take_digits = [&] {
    std::uint64_t value = 0;
    const std::size_t end = std::min(text.size(), at + kMostDigits);
    if (const std::int64_t eight = at + 8 <= end ? eight_digits(&text[at]) : -1; eight >= 0) {
      value = eight;
      at += 8;
    }
    for (; at < end && is_digit(text[at]); ++at) {
      value = 10 * value + (text[at] - '0');
    }
    return value;
  };
  const std::uint64_t whole = take_digits();
  std::int64_t rest = 0;
  if (at < text.size() && text[at] == series_.dialect.decimal) {
    double scale = 1;
    const std::size_t first = ++at;
    const auto part = static_cast<double>(take_digits());
    for (std::size_t digit = first; digit < at; ++digit) scale *= 10;
    rest = static_cast<std::int64_t>(std::nearbyint(part / scale * static_cast<double>(ticks_per_unit_)));
  }
  if (at == text.size() && at > 0 && is_digit(text.back()) && ticks_per_unit_ > 0 && whole <= INT64_MAX) {
    RowTime time = scaled_time(static_cast<std::int64_t>(whole), ticks_per_unit_, rest);
    if (negative) time.ticks = -time.ticks;
    return time;
  }
  const long double value = series_.value(text, time_.column).value_or(NAN);
  return of_ticks(ticks_per_unit_ > 0 ? value * ticks_per_unit_ : value * time_.unit * ticks_per_second_);
}

RowTime TimeCells::of_calendar(double number) const {
  constexpr double kSerialOf1970 = 25569;
  if (time_.form == TimeColumn::Form::serial) {
    // A day's fraction is rounded, and was meant to the millisecond.
    const long double milliseconds = std::round((number - kSerialOf1970) * 86'400'000);
    return of_ticks(milliseconds * ticks_per_second_ / 1000);
  }
  const std::optional<std::int64_t> seconds = seconds_of_digits(number);
  return seconds ? scaled_time(*seconds, ticks_per_second_, 0) : RowTime{};
}

RowTime TimeCells::of_parts(const RawCells& cells) const {
  std::array parts = {0, 1, 1, 0, 0, 0};
  for (std::size_t part = 0, column = time_.column; part < time_.parts; ++part, ++column) {
    const double number = column < cells.size() ? series_.value(cells[column], column).value_or(NAN) : NAN;
    if (!(number >= 0 && number < 10'000) || number != std::round(number)) return {};
    parts[part] = static_cast<int>(number);
  }
  const std::optional<std::int64_t> day = seconds_of_date(parts[0], parts[1], parts[2]);
  if (!day || parts[3] > 24 || parts[4] > 59 || parts[5] > 60) return {};
  return scaled_time(*day + (parts[3] * 60 + parts[4]) * 60 + parts[5], ticks_per_second_, 0);
}

RowTime TimeCells::read(const RawCells& cells) const {
  using enum TimeColumn::Form;
  if (time_.column >= cells.size()) return {};
  if (!time_.is_number()) return of_moment(cells);
  if (time_.form == number || time_.form == epoch) return of_number(bare_cell(cells[time_.column]));
  if (time_.form == year) return of_parts(cells);
  return of_calendar(series_.value(cells[time_.column], time_.column).value_or(NAN));
}

}  // namespace sigmill
