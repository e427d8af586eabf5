#include "io/image/stacks/written_stack.h"

#include <algorithm>
#include <numeric>

#include "io/image/stacks/stacks.h"

namespace sigmill {
namespace {

/// The axes that tell pages apart, without their scales.
std::vector<std::pair<AxisName, std::int64_t>> long_axes(const PageAxes& axes) {
  std::vector<std::pair<AxisName, std::int64_t>> sizes;
  for (const PageAxis& axis : axes) {
    if (axis.size > 1) sizes.emplace_back(axis.name, axis.size);
  }
  return sizes;
}

std::vector<std::int64_t> places_along_c(const WrittenStack& stack) {
  const PageAxes& stored = stack.source.axes.pages;
  const std::int64_t count = size_along(stored, AxisName::c);
  std::vector<std::int64_t> places;
  if (const std::optional<std::size_t> at = find_axis(stack.axes, AxisName::c)) {
    const PageAxis& axis = stack.axes[*at];
    if (axis.stored && std::ranges::all_of(*axis.stored, [&](auto place) { return place < count; }))
      return *axis.stored;
    if (axis.size == count) places.resize(count);
    std::iota(places.begin(), places.end(), 0);
    return places;
  }
  if (count == 1) return {0};
  for (const std::int64_t page : stack.stored_pages) {
    if (places.empty()) places = {index_along(stored, AxisName::c, page)};
    if (places.front() != index_along(stored, AxisName::c, page)) return {};
  }
  return places;
}

}  // namespace

WrittenPage::WrittenPage(const Header& header, Layout written) : layout(std::move(written)) {
  static const ImageMetadata kNone;
  const ImageMetadata& metadata = header.image ? *header.image : kNone;
  grid = metadata.grid;
  stack = metadata.stack;
  stored = header.stored_page.value_or(metadata.page);
  same_depth = layout.depth == header.layout.depth && !(stack && stack->calibrated);
  same_values = same_depth && !header.layout.computed && header.layout.offset_gain;
  if (stack) return;
  // A PNG or a JPEG may have taken its description from a TIFF.
  StackTags lone{.description = is_stack_description(metadata.description) ? metadata.description : ""};
  lone.samples = header.layout.channels;
  stack = std::make_shared<StackTags>(std::move(lone));
}

bool WrittenPage::keeps_grid() const {
  return layout.width == grid.width && layout.length == grid.height && !layout.stored_channels && !layout.reciprocal &&
         !grid_change(grid, layout).moves_pixels();
}

WrittenStack::WrittenStack(std::span<const WrittenPage> written)
    : pages(written),
      layout(written.front().layout),
      source(*written.front().stack),
      change(grid_change(written.front().grid, layout)),
      axes(count_pages(layout.page_axes) == std::ssize(pages) ? layout.page_axes : plain_pages(std::ssize(pages))) {
  const auto shape = [](const Layout& of) { return std::tie(of.length, of.width, of.channels, of.depth); };
  for (const WrittenPage& page : pages) {
    const bool is_stored = page.stack.get() == &source && page.stored >= 0 && page.stored < source.pages;
    same_pages = same_pages && is_stored && page.stored == std::ssize(stored_pages);
    if (is_stored) stored_pages.push_back(page.stored);
    alike = alike && shape(page.layout) == shape(layout);
    same_grid = same_grid && page.keeps_grid();
  }
  if (stored_pages.size() != pages.size()) stored_pages.clear();
  same_pages = same_pages && source.pages == std::ssize(pages);
  same_axes = same_pages && !layout.stored_channels && long_axes(axes) == long_axes(source.axes.pages);
  named = std::ranges::any_of(axes, [](const PageAxis& axis) { return axis.name != AxisName::page; });
  stored_places_along_c = places_along_c(*this);
}

std::int64_t WrittenStack::size(AxisName name) const { return size_along(axes, name); }

std::optional<Axis> WrittenStack::scale(AxisName name) const {
  if (layout.reciprocal) return Axis();
  if (const std::optional<std::size_t> at = find_axis(axes, name)) return axes[*at].uneven ? Axis() : axes[*at].scale;
  // Plain pages are taken for slices, and those that were picked have lost their distance.
  const bool picked = !same_pages && size(AxisName::page) > 1;
  return picked ? std::optional(Axis()) : std::nullopt;
}

std::int64_t size_along(const PageAxes& axes, AxisName name) {
  const std::optional<std::size_t> at = find_axis(axes, name);
  return at ? axes[*at].size : 1;
}

std::int64_t index_along(const PageAxes& axes, AxisName name, std::int64_t page) {
  const std::optional<std::size_t> at = find_axis(axes, name);
  return at ? indices_of_page(axes, page)[*at] : 0;
}

}  // namespace sigmill
