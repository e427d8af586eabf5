#include "pipeline/stages/geometry/concat_pages.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/stages/pages.h"

namespace sigmill {
namespace {

/// A file's axes with `over` among them. A new one goes where a hyperstack has it: t, then z, then c.
PageAxes with_axis(PageAxes axes, AxisName over) {
  std::erase_if(axes, [&](const PageAxis& axis) { return axis.size == 1 && axis.name == AxisName::page; });
  if (const std::optional<std::size_t> plain = find_axis(axes, AxisName::page)) axes[*plain].name = over;
  if (find_axis(axes, over)) return axes;
  if (over == AxisName::page && count_pages(axes) > 1) fail("it has {}; give --over z or --over t", describe(axes));
  if (over == AxisName::page) axes.clear();
  axes.insert(std::ranges::find_if(axes, [&](const PageAxis& axis) { return axis.name > over; }), {.name = over});
  return axes;
}

void expect_joinable(AxisName over, const std::string& name, const Layout& item, const Layout& first) {
  expect_same_shape(name, item, first);
  if (item.type != first.type)
    fail("{}: only one of this and the first has a no-data value; give both one, or neither", name);
  if (std::tie(item.orientation, item.colour, item.alpha) != std::tie(first.orientation, first.colour, first.alpha)) {
    fail(
        "{}: it differs from the first in its orientation, colours or alpha; convert both to .npy, which has none of "
        "them",
        name);
  }
  expect_same_channel_pages(name, item, first);
  const auto alike = [&](const PageAxis& a, const PageAxis& b) {
    return a.name == b.name && (a.name == over || a.size == b.size);
  };
  if (std::ranges::equal(with_axis(item.page_axes, over), with_axis(first.page_axes, over), alike)) return;
  fail("{}: the other axes must be alike, but this file has {} and the first has {}", name, describe(item.page_axes),
       describe(first.page_axes));
}

void join_pages(AxisName over, const Spools& items, Emitter& out) {
  struct File {
    std::size_t first_item;
    std::int64_t first_place;  // Along the axis.
    PageAxes axes;
  };
  PageAxes joined = with_axis(items.front()->layout().page_axes, over);
  const std::size_t axis = *find_axis(joined, over);
  std::vector<File> files;
  std::int64_t places = 0;
  for (std::size_t item = 0; item < items.size(); item += count_pages(files.back().axes)) {
    files.push_back({item, places, with_axis(items[item]->layout().page_axes, over)});
    places += files.back().axes[axis].size;
    joined[axis].uneven = joined[axis].uneven || files.back().axes[axis].uneven ||
                          files.back().axes[axis].scale.step() != joined[axis].scale.step();
  }
  if (files.size() > 1)
    joined[axis] = {.name = over, .size = places, .scale = joined[axis].scale, .uneven = joined[axis].uneven};

  const auto has_other_grid = [&first = items.front()->layout()](const auto& item) {
    return item->layout().axis != first.axis || item->layout().across != first.across;
  };
  if (std::ranges::any_of(items, has_other_grid)) {
    out.notice("the inputs differ in their pixels' size or place, and readers of a stack take those of its first page");
  }
  for (std::int64_t page = 0; page < count_pages(joined); ++page) {
    std::vector<std::int64_t> indices = indices_of_page(joined, page);
    const File& file = std::ranges::upper_bound(files, indices[axis], {}, &File::first_place)[-1];
    indices[axis] -= file.first_place;
    const std::size_t item = file.first_item + page_at(file.axes, indices);
    out.start_item({&item, 1});
    Layout layout = items.at(item)->layout();
    layout.page_axes = joined;
    layout.flat_pages = false;
    out.relayout(layout);
    pass_rows(items.at(item), out);
  }
}

}  // namespace

Plan plan_concat_pages(std::optional<AxisName> over, const Layout& input) {
  const AxisName name = over.value_or(AxisName::page);
  Plan plan{.output = input, .provisional = true};
  plan.output.page_axes = with_axis(input.page_axes, name);
  plan.steps = {Whole{.all_items = true,
                      .run = std::bind_front(join_pages, name),
                      .check_item = std::bind_front(expect_joinable, name)}};
  return plan;
}

}  // namespace sigmill
