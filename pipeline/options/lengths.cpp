#include "pipeline/options/lengths.h"

#include <algorithm>
#include <cmath>

#include "io/data/text.h"

namespace sigmill {

std::optional<double> micrometres_in(std::string_view unit) {
  constexpr std::pair<std::string_view, double> kLengths[] = {{"\u00C5", 1e-4}, {"nm", 1e-3},   {"um", 1},
                                                              {"\u00B5m", 1},   {"\u03BCm", 1}, {"mm", 1e3},
                                                              {"cm", 1e4},      {"m", 1e6},     {"in", 25400}};
  const auto* length = std::ranges::find(kLengths, unit, &std::pair<std::string_view, double>::first);
  return length != std::end(kLengths) ? std::optional(length->second) : std::nullopt;
}

double steps_in(double micrometres, AxisName name, const Axis& axis, std::string_view asker) {
  const std::optional<double> unit = micrometres_in(axis.unit);
  if (!unit) {
    fail("{} is a length, and the step along {} is not known as one; give the size in pixels{}", asker, name_of(name),
         name == AxisName::z ? ", or in two parts to filter each plane alone" : "");
  }
  const double steps = micrometres / (*unit * std::abs(axis.step()));
  if (!(steps <= kLargestSide)) fail("{} is too large for the step along {}", asker, name_of(name));
  return steps;
}

std::int64_t nearest_odd(double steps) {
  constexpr double kSlack = 1 + 1e-6;  // An even number of steps goes up, however the file has rounded them.
  return static_cast<std::int64_t>(steps * kSlack) | 1;
}

bool leaves_planes_alone(const Option& option, const Size& size) {
  return size.sides.back() == 0 ||
         (option.type == OptionType::size && size.unit == Unit::samples && size.sides.back() == 1);
}

}  // namespace sigmill
