#include "pipeline/stages/volume/page_grid.h"

#include <numeric>

namespace sigmill {

PageGrid::PageGrid(const Layout& input, bool deep) {
  const std::size_t z = deep ? page_axis_for(input, AxisName::z) : input.page_axes.size();
  for (std::size_t axis = 0; axis < input.page_axes.size(); ++axis)
    (axis < z ? outer : axis == z ? depth : inner) *= input.page_axes[axis].size;
}

std::vector<std::int64_t> PageGrid::pages(std::int64_t outer_index, volume::Interval planes) const {
  std::vector<std::int64_t> all(planes.size() * inner);
  std::iota(all.begin(), all.end(), (outer_index * depth + planes.begin) * inner);
  return all;
}

PageGroups PageGrid::whole_volumes() const {
  return {outer, [grid = *this](std::int64_t call) { return grid.pages(call, {0, grid.depth}); }};
}

Spools PageGrid::planes_of(const Spools& items, std::int64_t inner_index) const {
  Spools planes(items.size() / inner);
  for (std::size_t z = 0; z < planes.size(); ++z) planes[z] = items[z * inner + inner_index];
  return planes;
}

}  // namespace sigmill
