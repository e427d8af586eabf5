#include "io/plot/scale.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "io/data/display.h"
#include "io/data/moments.h"
#include "io/data/places.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr double kWholeDay = 86400;
constexpr double kMeanMonth = 30.44 * kWholeDay;

/// Below this many seconds, times are labelled as seconds from a whole one.
constexpr double kShortestClock = 4;

std::string spell_second(double seconds, bool has_clock) {
  return spell_date(std::llround(seconds), {.ticks_per_second = 1, .has_clock = has_clock});
}

std::vector<Tick> month_ticks(const Scale& scale, double least_months) {
  int step = 1;
  for (const int months : {2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 24000}) {
    if (step < least_months) step = months;
  }
  std::vector<Tick> ticks;
  const int first = std::max(static_cast<int>(1970 * 12 + scale.low / kMeanMonth) - 12, 0);
  for (int month = first / step * step;; month += step) {
    const std::optional<std::int64_t> start = seconds_of_date(month / 12, month % 12 + 1, 1);
    const auto seconds = static_cast<double>(start.value_or(0));
    if (!start || seconds > scale.high) return ticks;
    if (seconds >= scale.low)
      ticks.push_back({scale.place_of(seconds), spell_second(seconds, false).substr(0, step < 12 ? 7 : 4)});
  }
}

std::vector<Tick> time_ticks(const Scale& scale, int intervals) {
  const double range = scale.high - scale.low;
  if (range < kShortestClock)
    return round_ticks(scale.low - std::floor(scale.low), scale.high - std::floor(scale.low), intervals);
  const bool dates = scale.labels == Scale::Labels::dates;
  const double least = range / intervals;
  if (least > 14 * kWholeDay)
    return dates ? month_ticks(scale, least / kMeanMonth) : round_ticks(scale.low, scale.high, intervals);
  double step = 1;
  for (const double longer : {2,    5,    10,    15,    30,    60,    120,    300,    600,    900,    1800,
                              3600, 7200, 10800, 21600, 43200, 86400, 172800, 345600, 604800, 1209600}) {
    if (step < least) step = longer;
  }
  const double origin = step >= 7 * kWholeDay ? 4 * kWholeDay : 0;  // A Monday.
  std::vector<Tick> ticks;
  for (auto index = std::llround(std::ceil((scale.low - origin) / step));
       origin + static_cast<double>(index) * step <= scale.high; ++index) {
    const double seconds = origin + static_cast<double>(index) * step;
    const bool midnight = dates && std::fmod(seconds, kWholeDay) == 0;
    const std::string text = spell_second(seconds, !midnight);
    ticks.push_back({scale.place_of(seconds), midnight ? text : text.substr(text.find(' ') + 1, step < 60 ? 8 : 5)});
  }
  return ticks;
}

/// Powers of ten come first, then their doubles and fives, and then the other multiples, as far as there is room.
std::vector<Tick> logarithmic_ticks(const Scale& scale, double unit, int intervals) {
  std::vector<Tick> ticks;
  const auto lowest = static_cast<int>(std::floor(std::log10(scale.low / unit)));
  const auto highest = static_cast<int>(std::ceil(std::log10(scale.high / unit)));
  const int decades = (highest - lowest) / (intervals + 2) + 1;
  for (const int factor : {1, 2, 5, 3, 4, 6, 8, 7, 9}) {
    for (int power = lowest; power <= highest && (factor == 1 || decades == 1); ++power) {
      const double value = factor * std::pow(10.0, power);
      const double place = scale.place_of(value * unit);
      const auto crowds = [&](const Tick& tick) { return std::abs(tick.place - place) * intervals < 0.6; };
      if (power % decades != 0 || !(place > -1e-9 && place < 1 + 1e-9) || std::ranges::any_of(ticks, crowds)) continue;
      ticks.push_back({place, fmt::format("{:g}", value)});
    }
  }
  std::ranges::sort(ticks, {}, &Tick::place);
  return ticks;
}

double bases_per_unit(const Scale& scale) { return scale.high >= 2e6 ? 1e6 : scale.high >= 2e3 ? 1e3 : 1; }

}  // namespace

double Scale::place_of(double value) const {
  if (!(high > low)) return 0.5;
  if (!logarithmic) return (value - low) / (high - low);
  return value > 0 ? (std::log(value) - std::log(low)) / (std::log(high) - std::log(low)) : -HUGE_VAL;
}

std::vector<Tick> Scale::ticks(int pixels, bool upright) const {
  const bool timed = labels == Labels::dates || labels == Labels::clock;
  const int intervals =
      upright ? std::max(pixels / 60, pixels < 100 ? 2 : 4) : std::max(pixels / (timed ? 140 : 110), 2);
  const double unit = labels == Labels::bases ? bases_per_unit(*this) : 1;
  if (timed) return time_ticks(*this, intervals);
  if (labels == Labels::periods && !logarithmic) return period_ticks(low, high);
  if (labels == Labels::periods) {
    std::vector<Tick> periods = Scale{Labels::numbers, true, 1 / high, 1 / low}.ticks(pixels, upright);
    for (Tick& tick : periods) tick.place = 1 - tick.place;
    return periods;
  }
  if (logarithmic && high > 4 * low) return logarithmic_ticks(*this, unit, intervals);
  std::vector<Tick> even = round_ticks(low / unit, high / unit, logarithmic ? intervals / 2 + 1 : intervals,
                                       labels == Labels::numbers ? 0 : 1 / unit);
  for (Tick& tick : even) tick.place = logarithmic ? place_of(std::lerp(low, high, tick.place)) : tick.place;
  return even;
}

std::string Scale::name(const std::string& quantity) const {
  if (labels == Labels::bases) {
    return fmt::format("{} ({})", quantity,
                       bases_per_unit(*this) > 1e3 ? "Mb"
                       : bases_per_unit(*this) > 1 ? "kb"
                                                   : "bases");
  }
  if (labels != Labels::dates && labels != Labels::clock) return quantity;
  const std::string start = spell_second(std::floor(low), true);
  if (high - low < kShortestClock)
    return fmt::format("{} (s from {})", quantity, start.substr(labels == Labels::dates ? 0 : 11));
  const bool shows_a_day = std::ceil(low / kWholeDay) * kWholeDay <= high;
  return labels == Labels::clock || shows_a_day ? quantity : fmt::format("{} on {}", quantity, start.substr(0, 10));
}

Scale::Labels labels_of(const Axis& axis) {
  if (axis.unit == kPerBase) return Scale::Labels::periods;
  return axis.unit.empty() && axis.rate() == 1 ? Scale::Labels::whole_numbers : Scale::Labels::numbers;
}

}  // namespace sigmill
