#include "pipeline/api/option_values.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "pipeline/api/array_reader.h"
#include "pipeline/job/journal/file_stamp.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

std::uint64_t checksum_of_array(const ArrayView& array) {
  std::uint64_t checksum = checksum_of(fmt::format("{} {}", static_cast<int>(array.type), fmt::join(array.shape, " ")));
  // Any names will do that fit the rank.
  const std::size_t rank = array.shape.size();
  ArrayReader reader(array, {.axes = rank > 1 && rank <= 5 ? std::string("tzcyx").substr(5 - rank) : ""});
  while (reader.next_item()) {
    while (const std::optional<Chunk> chunk = reader.read()) {
      const std::span<const std::byte> bytes = std::get<Array>(*chunk).bytes();
      checksum = checksum_of({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, checksum);
    }
  }
  return checksum;
}

/// Most values are spelled as the command line would, so that one parser checks all.
struct OptionSetter {
  Settings& settings;
  const Option& option;

  void operator()(bool flag) const {
    const std::vector<std::string_view> choices = choice_names(option);
    if (std::ranges::count(choices, "yes") > 0) return settings.set(option.name, flag ? "yes" : "no");
    if (option.type != OptionType::flag) fail("a value is needed here, and this is true or false");
    if (flag) settings.assign(option.name, true);
  }
  void operator()(std::int64_t number) const { settings.set(option.name, fmt::format("{}", number)); }
  void operator()(double number) const { settings.set(option.name, fmt::format("{}", number)); }
  void operator()(const std::string& text) const {
    if (text.find('\0') != std::string::npos) fail("the text holds a NUL");
    settings.set(option.name, text);
  }

  void operator()(const std::vector<double>& numbers) const {
    if (option.type == OptionType::size || option.type == OptionType::extent) {
      return settings.assign(option.name, Size{{numbers.rbegin(), numbers.rend()}});
    }
    std::vector<std::string> texts(numbers.size());
    std::ranges::transform(numbers, texts.begin(), [](double number) { return fmt::format("{}", number); });
    (*this)(texts);
  }

  void operator()(const std::vector<std::string>& texts) const {
    if (texts.empty()) fail("the list is empty");
    switch (option.type) {
      case OptionType::texts: std::ranges::for_each(texts, *this); return;
      case OptionType::integers:
      case OptionType::numbers:
      case OptionType::frequencies:
      case OptionType::decibels:
      case OptionType::selection:
      case OptionType::matrix: return (*this)(fmt::format("{}", fmt::join(texts, ",")));
      default: fail("one value is needed here, and this is a list");
    }
  }

  void operator()(const ArrayView& array) const {
    const std::string name = "(an array)";
    const bool is_matrix = option.type == OptionType::matrix;
    if (!is_matrix && option.type != OptionType::operand) fail("it takes no array");
    is_matrix ? settings.assign(option.name, name)
              : settings.assign(option.name, Operand{Operand::Kind::file, 0, name});
    // A kernel of one axis is a row, as numbers that are typed in place are.
    const bool is_row = is_matrix && option.matrix_use != MatrixUse::frame && array.shape.size() == 1;
    const bool is_volume = option.matrix_use == MatrixUse::kernel && array.shape.size() == 3 && array.shape[2] > 4;
    const auto held = std::make_shared<const ArrayView>(array);
    const auto open = [held, is_matrix, is_row, is_volume](ReadOptions options) -> std::unique_ptr<Reader> {
      if (is_volume) options.as = ReadAs::pages;
      if (is_row) options.as = ReadAs::image;
      if (!is_matrix) expect_known_axes(*held, options);
      return std::make_unique<ArrayReader>(*held, options);
    };
    settings.arrays[std::string(option.name)] = {open, [held] { return checksum_of_array(*held); }};
  }
};

}  // namespace

void set_option(Settings& settings, const std::string& name, const OptionValue& value) {
  const Option* option = settings.find(name);
  if (option == nullptr) {
    const std::vector<std::string_view> names = names_of(settings.options());
    fail("there is no option '{}'{}", name, names.empty() ? "" : nearest_or_all(name, names));
  }
  settings.unset(name);
  settings.arrays.erase(name);
  about_file("--" + name, [&] { std::visit(OptionSetter{settings, *option}, value.value); });
}

}  // namespace sigmill
