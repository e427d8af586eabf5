// How far tiles must overlap: the sum of the stages' reaches, along the longest way through the graph.
#include "io/data/text.h"
#include "pipeline/api/apply.h"
#include "pipeline/api/array_reader.h"

namespace sigmill {
namespace {

Reach reach_of(const BoundPlan& bound) {
  const Layout& input = bound.input();
  const Plan& plan = bound.plan();
  const auto shape = [](const Layout& of) {
    return std::tuple(of.kind, of.length, of.width, of.channels, count_pages(of.page_axes));
  };
  if ((plan.reach || bound.is_local()) && shape(plan.output) != shape(input)) {
    fail("its result has another shape than its input, so tiles would not fit together");
  }
  if (!plan.reach)
    fail("it needs all of the data, or to know where a value lies, so it cannot work on overlapping tiles");
  return *plan.reach;
}

Reach farther(const Reach& a, const Reach& b) {
  return {std::max(a.rows, b.rows), std::max(a.columns, b.columns), a.channels || b.channels,
          std::max(a.planes, b.planes)};
}

}  // namespace

std::vector<std::size_t> margins_of(const Configured& configured, const std::vector<std::size_t>& shape, DType type) {
  const std::vector<JobStage>& stages = configured.job.stages;
  for (const SideFileName& file : configured.checked.side_files) {
    throw UsageError(fmt::format("{}: --{} would not be cut as the input is, so it cannot work on tiles",
                                 stages[file.stage].where(), file.option));
  }
  // The header depends on no value, so none is read.
  ArrayView array(shape.data(), shape);
  array.type = type;
  expect_known_axes(array, configured.reading);
  const Header header = *ArrayReader(array, configured.reading).next_item();
  std::size_t refusing = 0;
  Plans plans;
  try {
    plans = configured.plans_for(header, refusing);
  } catch (const Error& error) {
    throw UsageError(stages[refusing].where() + ": " + error.what());
  }

  std::vector<Reach> reaches;
  for (std::size_t index = 0; index < stages.size(); ++index) {
    const auto so_far = [&](From from) { return from ? reaches[*from] : Reach{}; };
    Reach above = so_far(stages[index].from);
    for (const From other : stages[index].also_from) above = farther(above, so_far(other));
    const Reach own = as_usage(stages[index].where(), [&] { return reach_of(*plans.at(index)); });
    reaches.push_back({above.rows + own.rows, above.columns + own.columns, above.channels || own.channels,
                       above.planes + own.planes});
  }

  const Reach& reach = reaches.back();
  const bool all_channels = reach.channels || header.layout.alpha;
  std::vector<std::size_t> margins(shape.size());
  for (const AxisName name : {AxisName::page, AxisName::z}) {
    if (const std::optional<std::size_t> axis = find_axis(header.layout.page_axes, name))
      margins[*axis] = std::min<std::size_t>(reach.planes, shape[*axis]);
  }
  for (std::size_t axis = header.layout.page_axes.size(); axis < shape.size(); ++axis) {
    const char letter = header.npy_axes[axis];
    const std::size_t wanted = letter == 'c'   ? (all_channels ? shape[axis] : 0)
                               : letter == 'x' ? reach.columns
                                               : reach.rows;
    margins[axis] = std::min(wanted, shape[axis]);
  }
  return margins;
}

}  // namespace sigmill
