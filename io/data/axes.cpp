#include "io/data/axes.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {

std::string_view name_of(AxisName name) {
  constexpr std::string_view kNames[] = {"t", "z", "c", "y", "x", "page", "frequency", "position"};
  return kNames[static_cast<int>(name)];
}

AxisName axis_of_letter(char letter) {
  return static_cast<AxisName>(std::min(std::string_view("tzcyx").find(letter), std::size_t(AxisName::page)));
}

std::string_view page_letters(std::string_view letters) {
  const std::string_view pages = letters.substr(0, letters.find("yx"));
  const std::string_view plane = letters.substr(pages.size());
  const bool repeats =
      std::ranges::any_of(letters, [&](char letter) { return std::ranges::count(letters, letter) > 1; });
  if (repeats || (plane != "yx" && plane != "yxc") || pages.find_first_not_of("tzc") != std::string_view::npos) {
    fail(
        "--axes {} is no order that images are read in: any of t, z and c, then yx, then c if it has not come; "
        "put the data in such an order, as numpy.transpose does",
        letters);
  }
  return pages;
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
