#include "pipeline/graph/broadcast.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {
namespace {

std::optional<std::size_t> counterpart_in(const PageAxes& axes, const PageAxis& axis) {
  if (axis.name != AxisName::page) return find_axis(axes, axis.name);
  if (std::ranges::count(axes, axis.size, &PageAxis::size) != 1) return std::nullopt;
  return std::ranges::find(axes, axis.size, &PageAxis::size) - axes.begin();
}

}  // namespace

Partner partner_of(const PageAxes& axes, std::int64_t page, const PageAxes& other) {
  const bool plain = find_axis(axes, AxisName::page) || find_axis(other, AxisName::page);
  if (plain && count_pages(axes) == count_pages(other)) return {page};

  const std::vector<std::int64_t> indices = indices_of_page(axes, page);
  std::vector<std::int64_t> theirs(other.size());
  std::vector<bool> paired(axes.size());
  for (std::size_t i = 0; i < other.size(); ++i) {
    if (other[i].size == 1) continue;
    const std::optional<std::size_t> ours = counterpart_in(axes, other[i]);
    if (!ours || axes[*ours].size != other[i].size) {
      fail(
          "one input has {}, and the other has {}; give one with a single plane, or with as many along each of its "
          "axes",
          describe(axes), describe(other));
    }
    theirs[i] = indices[*ours];
    paired[*ours] = true;
  }
  Partner partner{page_at(other, theirs)};
  for (std::size_t i = 0; i < axes.size(); ++i) partner.last_use &= paired[i] || indices[i] + 1 == axes[i].size;
  return partner;
}

}  // namespace sigmill
