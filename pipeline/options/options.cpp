#include "pipeline/options/options.h"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>

#include "io/data/text.h"
#include "pipeline/options/frequency.h"
#include "pipeline/options/spelling.h"
#include "pipeline/options/values.h"

namespace sigmill {
namespace {

std::optional<std::size_t> find_choice(const Option& option, std::string_view value) {
  for (std::size_t i = 0; i < option.choices.size(); ++i) {
    const std::string_view names = option.choices[i];
    if (value == first_name(names) || value == names.substr(names.find('=') + 1)) return i;
  }
  return std::nullopt;
}

void check_range(const Option& option, double number, std::string_view value) {
  if (number >= option.min && number <= option.max) return;
  fail("{} is out of range; it must be {}", value, describe_range(option));
}

void check(const Option& option, const std::string& value) {
  switch (option.type) {
    case OptionType::flag:
      if (value != "true" && value != "false") fail("'{}' is neither true nor false", value);
      return;
    case OptionType::integer: return check_range(option, static_cast<double>(parse_integer(value)), value);
    case OptionType::number: return check_range(option, parse_number(value), value);
    case OptionType::bytes: return check_range(option, static_cast<double>(parse_bytes(value)), value);
    case OptionType::size:
    case OptionType::extent: {
      if (option.takes_frequency && has_frequency_unit(value)) {
        if (parse_frequency(value) == 0) fail("{} is out of range; it must be above 0", value);
        return;
      }
      const Sides sides = parse_sides(value, option.type == OptionType::size);
      if (sides.seconds) return;
      for (const double side : {sides.width, sides.height}) check_range(option, side, value);
      return;
    }
    case OptionType::choice: {
      if (find_choice(option, value)) return;
      const std::vector<std::string_view> names = choice_names(option);
      fail("'{}' is not one of {}{}", value, fmt::join(names, ", "), did_you_mean(value, names));
    }
    default:
      if (value.empty()) fail("the value is empty");
  }
}

}  // namespace

std::vector<std::string_view> choice_names(const Option& option) {
  std::vector<std::string_view> names(option.choices.size());
  std::ranges::transform(option.choices, names.begin(), first_name);
  return names;
}

std::string describe_range(const Option& option) {
  if (std::isfinite(option.min) && std::isfinite(option.max))
    return fmt::format("from {} to {}", option.min, option.max);
  if (std::isfinite(option.min)) return fmt::format("at least {}", option.min);
  return std::isfinite(option.max) ? fmt::format("at most {}", option.max) : "";
}

const Option* Settings::find(std::string_view name) const {
  const auto found = std::ranges::find(options_, name, &Option::name);
  return found == options_.end() ? nullptr : &*found;
}

const Option& Settings::option(std::string_view name) const {
  if (const Option* found = find(name)) return *found;
  fail("internal fault: no option is called {}", name);
}

void Settings::set(std::string_view name, const std::string& value) {
  check(option(name), value);
  std::vector<std::string>& values = values_[std::string(name)];
  if (option(name).type != OptionType::texts) values.clear();
  values.push_back(value);
}

void Settings::override_with(const Settings& other) {
  for (const auto& [name, values] : other.values_) {
    if (find(name) != nullptr) values_[name] = values;
  }
}

std::vector<std::string> Settings::texts(std::string_view name) const {
  if (const auto found = values_.find(name); found != values_.end()) return found->second;
  if (option(name).default_value.empty()) return {};
  return {std::string(option(name).default_value)};
}

std::string Settings::text(std::string_view name) const {
  const std::vector<std::string> values = texts(name);
  if (values.empty()) fail("internal fault: option {} has no value", name);
  const Option& declared = option(name);
  if (declared.type != OptionType::choice) return values.back();
  return std::string(first_name(declared.choices[find_choice(declared, values.back()).value()]));
}

bool Settings::names_file(std::string_view name) const {
  const OptionType type = option(name).type;
  return has(name) && (type == OptionType::path || (type == OptionType::matrix && !is_matrix_literal(text(name))));
}

bool Settings::flag(std::string_view name) const { return !texts(name).empty() && text(name) == "true"; }

std::int64_t Settings::integer(std::string_view name) const {
  return option(name).type == OptionType::bytes ? parse_bytes(text(name)) : parse_integer(text(name));
}

double Settings::number(std::string_view name) const { return parse_number(text(name)); }

std::size_t Settings::choice_index(std::string_view name) const {
  return find_choice(option(name), text(name)).value();
}

Extent<double> Settings::extent(std::string_view name, const Layout& layout) const {
  const std::string value = text(name);
  if (has_frequency_unit(value)) {
    if (layout.axis.unit != "Hz")
      fail("--{} {} is a frequency, and only the spectrum of a signal with a rate is measured in Hz", name, value);
    constexpr double kSlack = 1e-12;  // So that a whole number of bins is not rounded up.
    return {1, std::clamp(std::ceil(parse_frequency(value) * layout.axis.rate() * (1 - kSlack)), 1.0, kLargestSide)};
  }
  const Sides sides = parse_sides(value, false);
  if (layout.kind == Kind::image) {
    if (sides.seconds) fail("--{} {} is a time, and an image is measured in pixels", name, value);
    return {sides.width, sides.height};
  }
  if (sides.paired) fail("--{} {} has two sides, and a {} has one", name, value, name_of(layout.kind));
  if (!sides.seconds) return {1, sides.height};
  if (layout.kind != Kind::signal) {
    fail("--{} {} is a time, and a {} is measured in {}", name, value, name_of(layout.kind),
         layout.kind == Kind::sequence ? "bases" : "bins");
  }
  if (layout.axis.unit != "s") {
    fail("--{} {} is a time, and this signal has no sample rate; give --rate, or a number of samples", name, value);
  }
  const double samples = sides.height * layout.axis.rate();
  if (const double most = std::min(option(name).max, kLargestSide); samples > most) {
    fail("--{} {} is {:.0f} samples here, and the limit is {}", name, value, samples, most);
  }
  return {1, samples};
}

Extent<std::int64_t> Settings::size(std::string_view name, const Layout& layout) const {
  const Extent<double> sides = extent(name, layout);
  if (sides.height < 0.5) fail("--{} {} is less than one sample at {} Hz", name, text(name), layout.axis.rate());
  return {std::llround(sides.width), std::llround(sides.height)};
}

SampleType Settings::working_type(const Layout& layout) const {
  if (precision != Precision::automatic) return precision == Precision::f32 ? SampleType::f32 : SampleType::f64;
  // Float's 24 bits carry 8- and 16-bit data through an FFT unharmed, but misround half of all 24-bit samples.
  const bool shallow = bits_of(layout.depth) <= 16 || layout.depth == Depth::f32;
  return shallow && layout.type != SampleType::f64 && layout.type != SampleType::c128 ? SampleType::f32
                                                                                      : SampleType::f64;
}

bool is_matrix_literal(std::string_view text) {
  return text.find_first_not_of("0123456789+-.eE,; \t\n") == std::string_view::npos &&
         text.find_first_of("0123456789") != std::string_view::npos;
}

}  // namespace sigmill
