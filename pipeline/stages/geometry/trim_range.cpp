#include "pipeline/stages/geometry/trim_range.h"

#include "io/data/places.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

bool is_date(Unit unit) { return unit == Unit::date || unit == Unit::zoned_date; }

/// Whether it is found among the rows' coordinates, and not by a rate.
bool goes_by_places(Unit unit, const Layout& input) {
  if (!has_sound_places(input)) return false;
  const PlaceKind kind = input.places->scale.kind;
  if (kind == PlaceKind::bases || unit != Unit::seconds)
    return kind == PlaceKind::bases ? unit == Unit::bases : is_date(unit) && kind == PlaceKind::dates;
  return input.places->spans;
}

/// In ticks. A time counts from the first row.
long double place_of(Position at, const Layout& input) {
  const Places& places = *input.places;
  if (at.unit == Unit::bases) return at.amount;
  const auto second = static_cast<long double>(places.scale.ticks_per_second);
  if (!is_date(at.unit)) return (input.length == 0 ? 0 : places.start_at(first_place(input))) + at.amount * second;
  const double seconds = at.amount - (at.unit == Unit::date ? places.scale.zone_seconds.value_or(0) : 0);
  return std::round(seconds * 1e6L) * (second / 1e6L);  // A double holds a date to the microsecond.
}

/// The first row at that place, or past it.
std::int64_t row_from(long double place, const Layout& input) {
  const std::int64_t ticks = std::llround(std::clamp<long double>(place, -kFarthestPlace, kFarthestPlace));
  const std::int64_t row = input.places->count_up_to(input.places->starts, ticks - 1) - first_place(input);
  return std::clamp<std::int64_t>(row, 0, input.length.value_or(0));
}

std::int64_t row_at(const Settings& settings, std::string_view option, const Layout& input) {
  const Position at = settings.get<Position>(option);
  if (goes_by_places(at.unit, input)) return row_from(place_of(at, input), input);
  if (at.unit == Unit::seconds && input.axis.unit != "s") fail("--{} is a time, and {}", option, why_no_rate(input));
  if (at.unit != Unit::seconds && at.unit != Unit::samples) {
    const bool faulty = input.places && !input.places->fault.empty();
    fail("--{} {} is a {}, and {}", option, settings.text(option), is_date(at.unit) ? "date" : "position",
         faulty ? input.places->fault : "this signal has none");
  }
  constexpr double kMostPadding = 0x1p32;
  const double samples = at.amount * (at.unit == Unit::seconds ? input.axis.rate() : 1);
  if (samples < -kMostPadding) {
    fail("--{} would pad {:.0f} samples, and the limit is {:.0f}", option, -samples, kMostPadding);
  }
  return std::llround(std::min(samples, double{kEndless} / 4));
}

std::int64_t row_after_length(const Settings& settings, std::int64_t start, const Layout& input) {
  const Size& length = settings.get<Size>("length");
  if (!goes_by_places(length.unit, input) || input.length == 0) return start + settings.size("length", input).width;
  const Position at = settings.get<Position>("start");
  const std::int64_t row = first_place(input) + std::clamp<std::int64_t>(start, 0, input.length.value_or(1) - 1);
  const long double from = goes_by_places(at.unit, input) ? place_of(at, input) : input.places->start_at(row);
  const std::int64_t unit = length.unit == Unit::bases ? 1 : input.places->scale.ticks_per_second;
  return row_from(from + static_cast<long double>(length.sides.front()) * unit, input);
}

bool counts_only_rows(const Settings& settings) {
  return settings.get<Position>("start").unit == Unit::samples &&
         (!settings.has("end") || settings.get<Position>("end").unit == Unit::samples) &&
         (!settings.has("length") || settings.get<Size>("length").unit == Unit::samples);
}

}  // namespace

Range trimmed_rows(const Settings& settings, const Layout& input) {
  Range kept{row_at(settings, "start", input), kEndless};
  if (settings.has("end")) kept.end = row_at(settings, "end", input);
  if (settings.has("length")) kept.end = row_after_length(settings, kept.begin, input);
  if (!input.places || !input.places->reversed || !input.length || !counts_only_rows(settings)) return kept;
  // Numbers count the rows as the file has them.
  return {std::max<std::int64_t>(*input.length - kept.end, 0), *input.length - kept.begin};
}

}  // namespace sigmill
