#include "pipeline/stages/pages.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {

std::size_t page_axis_for(const Layout& layout, AxisName name) {
  for (const AxisName candidate : {name, AxisName::page}) {
    if (const std::optional<std::size_t> axis = find_axis(layout.page_axes, candidate)) return *axis;
  }
  std::vector<std::string_view> names;
  for (const NamedAxis& axis : axes_of(layout)) names.push_back(name_of(axis.name));
  fail("it has no axis {} from page to page; its axes are {}", name_of(name), fmt::join(names, ", "));
}

std::int64_t channel_pages(const Layout& layout) {
  const std::optional<std::size_t> axis = find_axis(layout.page_axes, AxisName::c);
  return axis ? layout.page_axes[*axis].size : 1;
}

void expect_same_channel_pages(const std::string& name, const Layout& layout, const Layout& first) {
  if (channel_pages(layout) != channel_pages(first)) {
    fail("{}: frames must have the same channels, but this file has {} and the first has {}", name,
         describe(layout.page_axes), describe(first.page_axes));
  }
  const auto labels_of = [](const Layout& of) {
    const std::optional<std::size_t> axis = find_axis(of.page_axes, AxisName::c);
    return axis ? of.page_axes[*axis].labels : nullptr;
  };
  const auto ours = labels_of(layout);
  const auto theirs = labels_of(first);
  if (!ours || !theirs || ours->size() == 1 || *ours == *theirs) return;
  fail("{}: its channels are {}, and those of the first are {}; pick the same with select --channel", name,
       fmt::join(*ours, ", "), fmt::join(*theirs, ", "));
}

PageGroups reduce_pages(Layout& layout, const std::vector<AxisName>& axes) {
  const auto is_reduced = [axes](const PageAxis& axis) { return std::ranges::count(axes, axis.name) > 0; };
  const PageAxes all = layout.page_axes;
  PageAxes reduced;
  std::ranges::copy_if(all, std::back_inserter(reduced), is_reduced);
  std::erase_if(layout.page_axes, is_reduced);
  layout.flat_pages = false;
  return {count_pages(layout.page_axes), [=, kept = layout.page_axes](std::int64_t call) {
            const std::vector<std::int64_t> outer = indices_of_page(kept, call);
            std::vector<std::int64_t> pages(count_pages(reduced));
            for (std::int64_t frame = 0; frame < std::ssize(pages); ++frame) {
              const std::vector<std::int64_t> inner = indices_of_page(reduced, frame);
              auto next_inner = inner.begin();
              auto next_outer = outer.begin();
              for (const PageAxis& axis : all)
                pages[frame] = pages[frame] * axis.size + *(is_reduced(axis) ? next_inner++ : next_outer++);
            }
            return pages;
          }};
}

void pass_rows(const std::shared_ptr<Spool>& item, Emitter& out) {
  for (std::int64_t row = 0; row < *item->layout().length; row += item->run_from(row)) {
    const std::int64_t count = item->run_from(row);
    out.defer([=](const Executor&) { return item->rows_at(row, count); }, count * item->layout().row_bytes());
  }
}

}  // namespace sigmill
