// The `select` stage: a Whole that takes some pages, and a Map that takes some of their channels.
#include "filters/arithmetic/pointwise.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/geometry/selection.h"
#include "pipeline/stages/pages.h"

namespace sigmill {
namespace {

/// Narrows the layout's page axes, and gives the step that takes those pages; or nothing if all stay.
std::optional<Whole> select_pages(const Settings& settings, Layout& layout) {
  if (settings.has("page") && layout.page_axes.size() != 1)
    layout.page_axes = {{.size = count_pages(layout.page_axes)}};
  const PageAxes all = layout.page_axes;
  std::vector<std::vector<std::int64_t>> picked(all.size());
  const auto pick = [&](std::string_view option, std::size_t axis) {
    if (!picked[axis].empty())
      fail("--{} and another option both pick from its {}; give one of them", option, describe(all));
    picked[axis] = indices_picked(settings, option, all[axis].size,
                                  all[axis].labels ? *all[axis].labels : std::vector<std::string>());
    keep_places(layout.page_axes[axis], picked[axis]);
  };
  if (settings.has("page")) pick("page", 0);
  if (settings.has("z")) pick("z", page_axis_for(layout, AxisName::z));
  if (settings.has("t")) pick("t", page_axis_for(layout, AxisName::t));
  if (const auto axis = find_axis(all, AxisName::c); axis && settings.has("channel")) pick("channel", *axis);
  if (layout.page_axes == all) return std::nullopt;
  double pages = 1;
  for (const PageAxis& axis : layout.page_axes) pages *= static_cast<double>(axis.size);
  if (pages > kMaxPages) fail("the limit is {} pages", kMaxPages);
  const auto source_of = [all, lists = std::make_shared<decltype(picked)>(std::move(picked)),
                          kept = layout.page_axes](std::int64_t page) {
    std::vector<std::int64_t> indices = indices_of_page(kept, page);
    for (std::size_t axis = 0; axis < all.size(); ++axis) {
      if (const auto& list = (*lists)[axis]; !list.empty()) indices[axis] = list[indices[axis]];
    }
    return std::vector{page_at(all, indices)};
  };
  return Whole{.groups = PageGroups{count_pages(layout.page_axes), source_of},
               .run = [](const Spools& items, Emitter& out) { pass_rows(items.front(), out); }};
}

Map select_channels(const Settings& settings, Layout& layout) {
  const std::vector<std::int64_t> indices =
      indices_picked(settings, "channel", static_cast<std::int64_t>(layout.channels), names_of_channels(layout));
  const std::vector<std::size_t> picks(indices.begin(), indices.end());
  const Layout input = layout;
  keep_channels(layout, picks);
  return row_by_row(input.channels > layout.channels ? input : layout, [picks](const InputBlock& in) {
    const Array from = in.array();
    Array rows(from.type(), from.rows(), from.width(), picks.size());
    pick_channels(from.bytes(), from.channels(), size_of(from.type()), picks, rows.bytes());
    return rows;
  });
}

using PickedPages = std::pair<std::optional<Whole>, PageAxes>;

Plan plan_select(const Settings& settings, const std::shared_ptr<ByPageAxes<PickedPages>>& picked,
                 const Layout& input) {
  if (input.kind != Kind::image && (settings.has("z") || settings.has("t") || settings.has("page"))) {
    fail("{} has no pages to pick from; --channel picks channels, and trim keeps a stretch of time",
         describe_kinds({input.kind}));
  }
  const bool paged_channels = find_axis(input.page_axes, AxisName::c).has_value();
  if (paged_channels && settings.has("channel") && settings.has("page"))
    fail("its channels are pages; give --channel or --page");
  Plan plan{.output = input, .heeds_places = true};
  auto [step, axes] = picked->get(input.page_axes, [&] {
    std::optional<Whole> made = select_pages(settings, plan.output);
    return PickedPages(std::move(made), plan.output.page_axes);
  });
  plan.output.page_axes = std::move(axes);
  plan.output.flat_pages = input.flat_pages && !step;
  if (step) plan.steps.emplace_back(std::move(*step));
  if (settings.has("channel") && !paged_channels) plan.steps.emplace_back(select_channels(settings, plan.output));
  return plan;
}

Binder configure_select(const Settings& settings) {
  const bool along_axis = settings.has("z") || settings.has("t");
  if (!along_axis && !settings.has("page") && !settings.has("channel"))
    fail("there is nothing to select; give --channel, --z, --t or --page");
  if (along_axis && settings.has("page")) fail("--page counts through all axes; give it without --z and --t");
  return std::bind_front(plan_select, settings, std::make_shared<ByPageAxes<PickedPages>>());
}

}  // namespace

Stage select_stage() {
  using enum OptionType;
  return {
      .name = "select",
      .summary = "Keep some channels, slices, time points or pages",
      .details =
          "Each option is a list of numbers and ranges from 1, as in 2,5-20 or 3- for all from the third, and its "
          "order is that of the result. Channels go by name too: those in the file, or red, green, blue, alpha, left "
          "and right. Plain pages serve as z or t. Values pass unchanged, NaN too, and alpha stays alpha if it is "
          "picked last. Pages that are left out are not read.",
      .example = "select --channel 1 take.wav -o left.wav",
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .along = {AxisName::t, AxisName::z, AxisName::c, AxisName::page},
      .also_takes = every_type(),
      .traits = [](const Settings&) { return Traits{.regroups_pages = true}; },
      .options = {{.name = "channel", .type = selection, .help = "The channels, by number or name"},
                  {.name = "z", .type = selection, .help = "The slices"},
                  {.name = "t", .type = selection, .help = "The time points"},
                  {.name = "page", .type = selection, .help = "The pages, as they are stored"}},
      .configure = configure_select};
}

}  // namespace sigmill
