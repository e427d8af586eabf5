#include "io/data/axes.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {

std::string_view name_of(AxisName name) {
  constexpr std::string_view kNames[] = {"t", "z", "c", "y", "x", "page", "frequency", "position"};
  return kNames[static_cast<int>(name)];
}

PageAxes plain_pages(std::int64_t pages) { return pages == 1 ? PageAxes() : PageAxes{{.size = pages}}; }

std::int64_t count_pages(const PageAxes& axes) {
  std::int64_t pages = 1;
  for (const PageAxis& axis : axes) pages *= axis.size;
  return pages;
}

std::optional<std::size_t> find_axis(const PageAxes& axes, AxisName name) {
  const auto found = std::ranges::find(axes, name, &PageAxis::name);
  return found == axes.end() ? std::nullopt : std::optional<std::size_t>(found - axes.begin());
}

std::vector<std::int64_t> indices_of_page(const PageAxes& axes, std::int64_t page) {
  std::vector<std::int64_t> indices(axes.size());
  for (std::size_t i = axes.size(); i-- > 0; page /= axes[i].size) indices[i] = page % axes[i].size;
  return indices;
}

std::int64_t page_at(const PageAxes& axes, std::span<const std::int64_t> indices) {
  std::int64_t page = 0;
  for (std::size_t i = 0; i < axes.size(); ++i) page = page * axes[i].size + indices[i];
  return page;
}

std::string describe(const PageAxes& axes) {
  std::string text;
  for (const PageAxis& axis : axes) {
    if (!text.empty()) text += " x ";
    text +=
        axis.name == AxisName::page ? counted(axis.size, "page") : fmt::format("{} {}", axis.size, name_of(axis.name));
  }
  return text.empty() ? "1 page" : text;
}

}  // namespace sigmill
