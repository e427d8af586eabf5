#include "io/data/places.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

namespace sigmill {

std::int64_t Places::start_at(std::int64_t row) const {
  std::int64_t place = 0;
  starts(row, {&place, 1});
  return place;
}

std::int64_t Places::count_up_to(const ReadPlaces& column, std::int64_t place, std::int64_t near) const {
  constexpr std::int64_t kRowsPerRead = 512;
  std::array<std::int64_t, kRowsPerRead> block{};
  std::int64_t low = 0;
  std::int64_t high = rows;
  // Steps that grow, away from `near`, until the answer is enclosed; then bisection.
  for (std::int64_t probe = near, step = kRowsPerRead; high - low > kRowsPerRead; step = std::min(4 * step, rows)) {
    if (probe < low || probe >= high) probe = low + (high - low) / 2;
    column(probe, std::span(block).first(1));
    const bool below = block[0] <= place;
    (below ? low : high) = probe + (below ? 1 : 0);
    probe += below ? step : -step;
  }
  const auto rest = std::span(block).first(high - low);
  if (!rest.empty()) column(low, rest);
  return low + (std::ranges::upper_bound(rest, place) - rest.begin());
}

std::int64_t first_place(const Layout& layout) {
  const Axis& axis = layout.places->axis;
  return std::llround((layout.axis.origin - axis.origin) * axis.rate());
}

bool has_sound_places(const Layout& layout) {
  if (!layout.places || !layout.places->starts || !layout.places->fault.empty() || !layout.length) return false;
  return first_place(layout) >= 0 && first_place(layout) + *layout.length <= layout.places->rows;
}

std::string why_no_rate(const Layout& layout) {
  const Places* places = layout.places.get();
  if (places != nullptr && !places->fault.empty()) return "its times cannot be used: " + places->fault;
  if (places != nullptr && places->scale.kind == PlaceKind::bases) return "a track is measured in bases";
  if (places != nullptr && !places->starts && !places->made) {
    return "this signal has no sample rate; give --rate, or a number of samples, or name its time with --time-column";
  }
  if (places == nullptr || places->uneven.empty()) {
    return "this signal has no sample rate; give --rate, or a number of samples";
  }
  return fmt::format("this series has no sample rate, as {}; put it on a grid with resample --every, or give --rate",
                     places->uneven);
}

std::string spell_date(std::int64_t ticks, const PlaceScale& scale) {
  constexpr std::int64_t kDay = 86400;
  const int zone = scale.zone_seconds.value_or(0);
  const std::int64_t whole = divide_down(ticks, scale.ticks_per_second);
  const std::int64_t day = divide_down(whole + zone, kDay);
  const std::int64_t clock = whole + zone - day * kDay;
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  std::string text = fmt::format("{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()}, unsigned{date.day()});
  if (!scale.has_clock && !scale.zone_seconds) return text;
  text += fmt::format(" {:02}:{:02}:{:02}", clock / 3600, clock / 60 % 60, clock % 60);
  if (const std::int64_t part = ticks - whole * scale.ticks_per_second; part != 0) {
    text += '.' + std::to_string(scale.ticks_per_second + part).substr(1);
    while (text.ends_with("000")) text.resize(text.size() - 3);
  }
  if (!scale.zone_seconds) return text;
  return text + fmt::format("{}{:02}:{:02}", zone < 0 ? '-' : '+', std::abs(zone) / 3600, std::abs(zone) / 60 % 60);
}

}  // namespace sigmill
