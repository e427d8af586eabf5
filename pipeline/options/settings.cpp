#include "pipeline/options/settings.h"

#include <algorithm>
#include <cmath>

#include "io/data/places.h"
#include "io/data/text.h"
#include "pipeline/options/lengths.h"
#include "pipeline/options/parse.h"

namespace sigmill {

Settings::Settings(std::vector<Option> options) : options_(std::move(options)) {
  for (const Option& declared : options_) {
    const std::string text(declared.default_value);
    if (!text.empty()) defaults_.emplace(declared.name, Entry{parse_value(declared, text), {text}});
  }
}

const Option* Settings::find(std::string_view name) const {
  const auto found = std::ranges::find(options_, name, &Option::name);
  return found == options_.end() ? nullptr : &*found;
}

const Option& Settings::option(std::string_view name) const {
  if (const Option* found = find(name)) return *found;
  fail("internal fault: no option is called {}", name);
}

const Settings::Entry* Settings::find_entry(std::string_view name) const {
  for (const auto* entries : {&given_, &defaults_}) {
    if (const auto found = entries->find(name); found != entries->end()) return &found->second;
  }
  return nullptr;
}

const Settings::Entry& Settings::entry(std::string_view name) const {
  if (const Entry* found = find_entry(name)) return *found;
  fail("internal fault: option {} has no value", name);
}

void Settings::set(std::string_view name, const std::string& text) {
  const Value value = parse_value(option(name), text);
  check_value(option(name), value);
  store(option(name), value, text);
}

void Settings::assign(std::string_view name, const Value& value) {
  check_value(option(name), value);
  store(option(name), value, spell_value(option(name), value));
}

void Settings::store(const Option& option, Value value, std::string spelled) {
  Entry& stored = given_[std::string(option.name)];
  stored.value = std::move(value);
  if (option.type != OptionType::texts) stored.spelled.clear();
  stored.spelled.push_back(std::move(spelled));
}

void Settings::override_with(const Settings& other) {
  for (const auto& [name, given] : other.given_) {
    if (find(name) != nullptr) given_[name] = given;
  }
}

void Settings::inherit(const Settings& outer) {
  precision = outer.precision;
  for (const Option& own : options_) {
    if (const Entry* shared = outer.find_entry(own.name)) given_[std::string(own.name)] = *shared;
  }
}

std::vector<std::string> Settings::texts(std::string_view name) const {
  const Entry* found = find_entry(option(name).name);
  return found != nullptr ? found->spelled : std::vector<std::string>();
}

std::string Settings::text(std::string_view name) const {
  const Entry& found = entry(name);
  return std::holds_alternative<Choice>(found.value) ? spell_value(option(name), found.value) : found.spelled.back();
}

bool Settings::names_file(std::string_view name) const {
  const OptionType type = option(name).type;
  if (!has(name) || arrays.contains(name)) return false;
  if (type == OptionType::operand) return get<Operand>(name).kind == Operand::Kind::file;
  return type == OptionType::path || (type == OptionType::matrix && !is_matrix_literal(text(name)));
}

std::shared_ptr<const Matrix> Settings::matrix(std::string_view name) const {
  if (!has(name)) return nullptr;
  if (const auto found = matrices.find(name); found != matrices.end()) return found->second;
  fail("internal fault: --{} was not loaded", name);
}

Extent<double> Settings::extent(std::string_view name, const Layout& layout) const {
  const Size& size = get<Size>(name);
  const double side = size.sides.front();
  const auto axes = std::ranges::count_if(axes_of(layout), [&](const NamedAxis& axis) {
    return std::ranges::count(along, axis.name) > 0 && !find_axis(layout.page_axes, axis.name);
  });
  if (size.unit == Unit::hertz) {
    if (layout.axis.unit != "Hz")
      fail("--{} {} is a frequency, and only the spectrum of a signal with a rate is measured in Hz", name, text(name));
    constexpr double kSlack = 1e-12;  // So that a whole number of bins is not rounded up.
    return {std::clamp(std::ceil(side * layout.axis.rate() * (1 - kSlack)), 1.0, kLargestSide), 0};
  }
  if (size.unit == Unit::samples || size.unit == Unit::micrometres) {
    const std::size_t sides = size.sides.size();
    if (sides > 3) fail("--{} has {} sides, and a window has three at most", name, sides);
    if (sides > 1 && axes < 2) {
      fail("--{} {} has {} sides, and a {} has one", name, text(name), sides == 2 ? "two" : "three",
           name_of(layout.kind));
    }
    if (sides == 3 && !leaves_planes_alone(option(name), size))
      fail("--{} has 3 sides, and a window spans one plane at most; give one or two", name);
    const double down = size.sides[std::min<std::size_t>(sides - 1, 1)];
    if (size.unit == Unit::samples) return {side, axes > 1 ? down : 0};
    const std::string asker = fmt::format("--{} {}", name, text(name));
    if (layout.kind != Kind::image) fail("{} is a length, and only an image is measured so", asker);
    return {steps_in(side, AxisName::x, layout.across, asker), steps_in(down, AxisName::y, layout.axis, asker)};
  }
  if (size.unit == Unit::months) fail("--{} {}: months differ in length; give days, as in 30d", name, text(name));
  if (size.unit == Unit::bases) {
    if (layout.kind == Kind::sequence) return {side, 0};
    if (!layout.places || layout.places->scale.kind != PlaceKind::bases) {
      fail("--{} {} is a number of bases, and this {} is no track", name, text(name), name_of(layout.kind));
    }
    fail("--{} {} is a span of bases, {}; give a number of rows", name, text(name),
         layout.places->fault.empty() ? "which only mean, median and despike take" : "and " + layout.places->fault);
  }
  if (layout.kind == Kind::image) fail("--{} {} is a time, and an image is measured in pixels", name, text(name));
  if (layout.kind != Kind::signal) {
    fail("--{} {} is a time, and a {} is measured in {}", name, text(name), name_of(layout.kind),
         layout.kind == Kind::sequence ? "bases" : "bins");
  }
  if (layout.axis.unit != "s") fail("--{} {} is a time, and {}", name, text(name), why_no_rate(layout));
  const double samples = side * layout.axis.rate();
  if (const double most = std::min(option(name).max, kLargestSide); samples > most) {
    fail("--{} {} is {:.0f} samples here, and the limit is {}", name, text(name), samples, most);
  }
  return {samples, 0};
}

Extent<std::int64_t> Settings::size(std::string_view name, const Layout& layout) const {
  const Extent<double> sides = extent(name, layout);
  if (get<Size>(name).unit == Unit::micrometres) return {nearest_odd(sides.width), nearest_odd(sides.height)};
  if (sides.width < 0.5) fail("--{} {} is less than one sample at {} Hz", name, text(name), layout.axis.rate());
  return {std::llround(sides.width), std::llround(std::max(sides.height, 1.0))};
}

SampleType Settings::working_type(const Layout& layout) const {
  if (precision != Precision::automatic) return precision == Precision::f32 ? SampleType::f32 : SampleType::f64;
  // Float's 24 bits carry 8- and 16-bit data through an FFT unharmed, but misround half of all 24-bit samples.
  const bool shallow = bits_of(layout.depth) <= 16 || layout.depth == Depth::f32;
  return shallow && layout.type != SampleType::f64 && layout.type != SampleType::c128 ? SampleType::f32
                                                                                      : SampleType::f64;
}

}  // namespace sigmill
