#include "io/image/stacks/tifffile_shape.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/image/metadata/units.h"

namespace sigmill {
namespace {

constexpr std::string_view kShapeStart = "{\"shape\": [";
constexpr std::string_view kAxesKey = ", \"axes\": \"";
constexpr std::string_view kTruncatedMark = ", \"truncated\": true";

std::vector<std::int64_t> listed_shape(std::string_view description) {
  std::vector<std::int64_t> shape;
  const std::string_view list = description.substr(0, description.find(']'));
  for (std::size_t at = list.find('['); at != std::string_view::npos; at = list.find(',', at + 1)) {
    shape.push_back(count_in(list.substr(at + 1), 1));
  }
  return shape;
}

/// The sizes before those of a page, or nothing if the shape does not end as `layout` does.
std::optional<std::vector<std::int64_t>> sizes_before_page(std::string_view description, const Layout& layout,
                                                           bool planar) {
  std::vector<std::int64_t> shape = listed_shape(description);
  std::vector<std::int64_t> page{layout.length.value_or(0), std::int64_t(layout.width)};
  page.insert(planar ? page.begin() : page.end(), std::int64_t(layout.channels));
  for (std::erase(page, 1); !page.empty(); shape.pop_back()) {
    if (shape.empty() || (shape.back() != 1 && shape.back() != page.back())) return std::nullopt;
    if (shape.back() != 1) page.pop_back();
  }
  return shape;
}

std::int64_t pages_in_shape(std::string_view description, const Layout& layout, bool planar) {
  const auto sizes = sizes_before_page(description, layout, planar);
  if (!sizes) return 0;
  std::int64_t pages = 1;
  for (const std::int64_t size : *sizes) pages = std::clamp<std::int64_t>(pages * size, 0, INT32_MAX);
  return pages;
}

std::string letters_of_shape(std::string_view description) {
  const std::size_t at = description.find(kAxesKey);
  if (at == std::string_view::npos) return "";
  const std::string_view rest = description.substr(at + kAxesKey.size());
  return lower_case(rest.substr(0, rest.find('"')));
}

}  // namespace

bool is_tifffile_shape(std::string_view description) { return description.starts_with(kShapeStart); }

std::int64_t truncated_tifffile_pages(std::string_view description, const Layout& layout, bool planar) {
  return description.find(kTruncatedMark) == std::string_view::npos ? 0 : pages_in_shape(description, layout, planar);
}

StackAxes read_tifffile_axes(const StackTags& tags, const Layout& layout, bool planar) {
  StackAxes axes;
  const std::string letters = letters_of_shape(tags.description);
  const std::int64_t described = pages_in_shape(tags.description, layout, planar);
  if (described != tags.pages) {
    if (!letters.empty()) axes.misfit = "tifffile's shape is not that of all the pages";
    return axes;
  }
  const std::vector<std::int64_t> sizes = *sizes_before_page(tags.description, layout, planar);
  bool named = letters.size() == listed_shape(tags.description).size();
  for (std::size_t at = 0; at < sizes.size(); ++at) {
    if (sizes[at] == 1) continue;
    const AxisName name = named ? axis_of_letter(letters[at]) : AxisName::page;
    named = name <= AxisName::c && !find_axis(axes.pages, name);
    axes.pages.push_back({.name = name, .size = sizes[at]});
  }
  if (named) return axes;
  return {.unnamed_sizes = sizes};
}

std::string describe_for_tifffile(const WrittenStack& stack) {
  const Layout& layout = stack.layout;
  std::string description = stack.source.description;
  const std::int64_t described = is_tifffile_shape(description) ? pages_in_shape(description, layout, false) : 0;
  if (stack.same_axes && described > 0 && described <= std::ssize(stack.pages)) {
    for (std::size_t at = description.find(kTruncatedMark); at != std::string::npos;
         at = description.find(kTruncatedMark, at))
      description.erase(at, kTruncatedMark.size());
    return description;
  }
  if (!stack.named || !stack.alike) return "";
  std::vector<std::int64_t> shape;
  std::string letters;
  for (const PageAxis& axis : stack.axes) {
    shape.push_back(axis.size);
    letters += axis.name <= AxisName::c ? "TZC"[int(axis.name)] : 'I';
  }
  shape.insert(shape.end(), {*layout.length, std::int64_t(layout.width)});
  if (layout.channels > 1) shape.push_back(std::int64_t(layout.channels));
  return fmt::format("{}{}]{}{}YX{}\"}}", kShapeStart, fmt::join(shape, ", "), kAxesKey, letters,
                     layout.channels > 1 ? "S" : "");
}

}  // namespace sigmill
