#include "pipeline/options/options.h"

#include <algorithm>
#include <cmath>

#include "io/data/text.h"
#include "pipeline/options/lists.h"
#include "pipeline/options/parse.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

Choice parse_choice(const Option& option, std::string_view text) {
  for (std::size_t i = 0; i < option.choices.size(); ++i) {
    const std::string_view names = option.choices[i];
    if (text == first_name(names) || text == names.substr(names.find('=') + 1)) return {i};
  }
  const std::vector<std::string_view> names = choice_names(option);
  fail("'{}' is not one of {}{}", text, fmt::join(names, ", "), did_you_mean(text, names));
}

template <class Part, class Parse>
std::vector<Part> parse_list(std::string_view list, Parse parse) {
  std::vector<Part> parts;
  for (const std::string_view part : split_list(list)) parts.push_back(static_cast<Part>(parse(part)));
  return parts;
}

template <class T>
const T& expect_type(const Value& value) {
  if (const T* typed = std::get_if<T>(&value)) return *typed;
  fail("the value is of another type than this option takes");
}

void check_range(const Option& option, double number) {
  if (std::isfinite(number) && number >= option.min && number <= option.max) return;
  fail("{} is out of range; it must be {}", number, std::isfinite(number) ? describe_range(option) : "finite");
}

void check_size(const Option& option, const Size& size) {
  if (size.sides.empty()) fail("a size needs a side");
  for (const double& side : size.sides) {
    const bool is_depth = size.sides.size() == 3 && &side == &size.sides.back();
    if (side == 0 && is_depth && option.type == OptionType::extent) continue;
    if (!(side > 0)) fail("{} is out of range; it must be above 0", side);
    if (size.unit != Unit::hertz && side > kLargestSide) fail("{} is too large", side);
    if (size.unit != Unit::samples) continue;
    if (option.type == OptionType::size && side != std::floor(side)) fail("{} is not a whole number of samples", side);
    check_range(option, side);
  }
}

void check_axes(std::string_view letters) {
  for (const char letter : letters) {
    if (std::string_view("tzcyx").find(letter) == std::string_view::npos) {
      fail("'{}' names an axis that is not known; use letters from tzcyx, as in zyx", letters);
    }
    if (std::ranges::count(letters, letter) > 1) fail("'{}' names the axis {} twice", letters, letter);
  }
}

std::string_view suffix_of(Unit unit) {
  constexpr std::string_view kSuffixes[] = {"", "s", "Hz", "bp", "mo", "s", "s", "um"};
  return kSuffixes[static_cast<int>(unit)];
}

struct Speller {
  const Option& option;

  std::string operator()(const auto& plain) const { return fmt::format("{}", plain); }
  std::string operator()(const Choice& choice) const { return std::string(first_name(option.choices[choice.index])); }
  std::string operator()(const Size& size) const {
    return fmt::format("{}{}", fmt::join(size.sides, "x"), suffix_of(size.unit));
  }
  std::string operator()(const Position& at) const { return fmt::format("{}{}", at.amount, suffix_of(at.unit)); }
  std::string operator()(const Level& level) const {
    return level.decibels ? fmt::format("{}dB", 20 * std::log10(level.factor)) : (*this)(level.factor);
  }
  std::string operator()(const Operand& operand) const {
    return operand.kind == Operand::Kind::number ? (*this)(operand.number) : operand.name;
  }
  std::string operator()(const Pick& pick) const {
    if (pick.first == 0) return pick.name;
    return pick.last == pick.first ? (*this)(pick.first)
                                   : fmt::format("{}-{}", pick.first, pick.last > 0 ? (*this)(pick.last) : "");
  }
  template <class Part>
  std::string operator()(const std::vector<Part>& parts) const {
    std::string text;
    for (const Part& part : parts) text += (text.empty() ? "" : ",") + (*this)(part);
    return text;
  }
};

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

Value parse_value(const Option& option, const std::string& text) {
  switch (option.type) {
    case OptionType::flag:
      if (text != "true" && text != "false") fail("'{}' is neither true nor false", text);
      return text == "true";
    case OptionType::integer: return counts_bases(option) ? parse_base_count(text) : parse_integer(text);
    case OptionType::number: return parse_number(text);
    case OptionType::choice: return parse_choice(option, text);
    case OptionType::size:
    case OptionType::extent: return parse_size(text, option.takes_frequency);
    case OptionType::bytes: return parse_bytes(text);
    case OptionType::position: return parse_position(text);
    case OptionType::level: return parse_level(text);
    case OptionType::integers: return parse_list<double>(text, parse_integer);
    case OptionType::numbers: return parse_list<double>(text, parse_number);
    case OptionType::frequencies: return parse_list<double>(text, parse_frequency);
    case OptionType::decibels: return parse_list<double>(text, parse_decibels);
    case OptionType::selection: return parse_list<Pick>(text, parse_pick);
    case OptionType::operand:
      if (std::ranges::count(option.choices, text) > 0) return Operand{.kind = Operand::Kind::word, .name = text};
      return parse_operand(text);
    default: return text;
  }
}

void check_value(const Option& option, const Value& value) {
  switch (option.type) {
    case OptionType::flag: expect_type<bool>(value); return;
    case OptionType::integer:
    case OptionType::bytes: return check_range(option, static_cast<double>(expect_type<std::int64_t>(value)));
    case OptionType::number: return check_range(option, expect_type<double>(value));
    case OptionType::choice:
      if (expect_type<Choice>(value).index >= option.choices.size()) fail("there is no such choice");
      return;
    case OptionType::size:
    case OptionType::extent: return check_size(option, expect_type<Size>(value));
    case OptionType::position: return check_range(option, expect_type<Position>(value).amount);
    case OptionType::level: return check_range(option, expect_type<Level>(value).factor);
    case OptionType::integers:
    case OptionType::numbers:
    case OptionType::frequencies:
    case OptionType::decibels:
      if (expect_type<std::vector<double>>(value).empty()) fail("the list is empty");
      for (const double number : std::get<std::vector<double>>(value)) check_range(option, number);
      return;
    case OptionType::selection:
      if (expect_type<std::vector<Pick>>(value).empty()) fail("the list is empty");
      return;
    case OptionType::operand:
      if (const auto& operand = expect_type<Operand>(value);
          operand.kind == Operand::Kind::number || !operand.name.empty())
        return;
      fail("the value is empty");
    default:
      if (expect_type<std::string>(value).empty()) fail("the value is empty");
      if (option.type == OptionType::axes) check_axes(std::get<std::string>(value));
  }
}

std::string spell_value(const Option& option, const Value& value) { return std::visit(Speller{option}, value); }

}  // namespace sigmill
