#include "pipeline/stages/page_sets.h"

#include <numeric>

#include "pipeline/stages/common.h"

namespace sigmill {

PageSets page_sets(const PageAxes& axes, const std::vector<AxisName>& spanned) {
  const auto is_spanned = [&](const PageAxis& axis) { return std::ranges::count(spanned, axis.name) > 0; };
  Layout inner{.page_axes = PageAxes(std::ranges::find_if(axes, is_spanned), axes.end())};
  const std::int64_t count = count_pages(inner.page_axes);
  const PageGroups within = reduce_pages(inner, spanned);
  std::vector<std::vector<std::size_t>> sets(within.calls);
  for (std::int64_t set = 0; set < within.calls; ++set)
    std::ranges::copy(within.pages(set), std::back_inserter(sets[set]));
  PageSets result{.sets = std::make_shared<const std::vector<std::vector<std::size_t>>>(std::move(sets))};
  if (count == 1) return result;
  result.groups.emplace(count_pages(axes) / count, [count](std::int64_t call) {
    std::vector<std::int64_t> pages(count);
    std::iota(pages.begin(), pages.end(), call * count);
    return pages;
  });
  return result;
}

Spools pages_of_set(const Spools& items, const std::vector<std::size_t>& set) {
  Spools pages(set.size());
  std::ranges::transform(set, pages.begin(), [&](std::size_t index) { return items.at(index); });
  return pages;
}

bool has_depth(const PageAxes& axes) {
  const std::optional<std::size_t> z = find_axis(axes, AxisName::z);
  return z && axes[*z].size > 1;
}

void map_page_rows(const std::shared_ptr<Spool>& page, std::size_t work_row_bytes, Emitter& out,
                   const std::function<Array(const Array& rows)>& make) {
  const auto shared = std::make_shared<const std::function<Array(const Array&)>>(make);
  const std::int64_t block = block_rows(page->layout().row_bytes(), 0);
  for (std::int64_t row = 0; row < *page->layout().length;) {
    const std::int64_t count = std::min(block, page->run_from(row));
    out.defer([=](const Executor&) { return (*shared)(page->rows_at(row, count)); },
              count * (page->layout().row_bytes() + work_row_bytes));
    row += count;
  }
}

}  // namespace sigmill
