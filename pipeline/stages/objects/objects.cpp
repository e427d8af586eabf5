// The `objects` stage. Planes, and a file that is one volume, stream through a Fold. Volumes whose pages lie among
// others, or that become labels, wait for a Whole.
#include <list>

#include "pipeline/graph/broadcast.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/objects/object_survey.h"
#include "pipeline/stages/page_sets.h"

namespace sigmill {
namespace {

class ObjectFold final : public Fold {
 public:
  ObjectFold(ObjectRules rules, Layout input) : rules_(std::move(rules)), input_(std::move(input)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto* both = std::get_if<Zipped>(chunk.get());
    if (both == nullptr) return survey(out).take(std::get<Array>(*chunk), nullptr);
    survey(out).take(std::get<Array>(*both->parts.front().rows), &std::get<Array>(*both->parts.back().rows));
  }

  bool joins_items() const override { return rules_.regions.volume; }

  void next_item(const std::string& name, const Layout& layout, Emitter& out) override {
    expect_same_shape(name, layout, input_);
    survey(out).end_plane();
  }

  void finish(Emitter& out) override {
    survey(out).finish();
    if (rules_.report == ObjectReport::labels) survey_->give_labels(0);
  }

 private:
  ObjectSurvey& survey(Emitter& out) { return survey_ ? *survey_ : survey_.emplace(rules_, out); }

  ObjectRules rules_;
  Layout input_;
  std::optional<ObjectSurvey> survey_;
};

void survey_plane(ObjectSurvey& survey, const Spool& mask, const Spool* values) {
  for (std::int64_t row = 0; row < *mask.layout().length;) {
    const std::int64_t count = std::min(mask.run_from(row), values != nullptr ? values->run_from(row) : kEndless);
    const Array under = values != nullptr ? values->rows_at(row, count) : Array();
    survey.take(mask.rows_at(row, count), &under);
    row += count;
  }
  survey.end_plane();
}

void survey_volumes(const ObjectRules& rules, const PageSets& sets, const Spools& items, Emitter& out) {
  const bool labels = rules.report == ObjectReport::labels;
  const std::size_t pages = sets.sets->size() * sets.sets->front().size();
  std::list<ObjectSurvey> surveys;
  std::vector<std::pair<const ObjectSurvey*, std::size_t>> planes(pages);
  for (const std::vector<std::size_t>& set : *sets.sets) {
    if (!labels) out.start_item(set);
    ObjectSurvey& survey = surveys.emplace_back(rules, out);
    for (std::size_t z = 0; z < set.size(); ++z) {
      survey_plane(survey, *items[set[z]], items.size() > pages ? items[pages + set[z]].get() : nullptr);
      planes[set[z]] = {&survey, z};
    }
    survey.finish();
  }
  for (std::size_t page = 0; labels && page < pages; ++page) {
    out.start_item({&page, 1});
    planes[page].first->give_labels(planes[page].second);
  }
}

/// The pages that are measured: those of the input that has more.
const PageAxes& measured_pages(const Layout& mask, const Layout& values) {
  if (values.kind != Kind::image) fail("--with is {}; give an image", describe_kinds({values.kind}));
  expect_real(values);
  if (mask.width != values.width || mask.length != values.length || mask.orientation != values.orientation) {
    fail("the input is {} x {} pixels, and --with is {} x {}{}", mask.width, mask.length.value_or(0), values.width,
         values.length.value_or(0), mask.orientation != values.orientation ? " in another orientation" : "");
  }
  const bool swapped = count_pages(values.page_axes) > count_pages(mask.page_axes);
  const PageAxes& more = swapped ? values.page_axes : mask.page_axes;
  partner_of(more, 0, swapped ? mask.page_axes : values.page_axes);
  return more;
}

Layout label_layout(const Layout& mask) {
  Layout layout{.kind = Kind::image,
                .length = mask.length,
                .width = mask.width,
                .type = SampleType::u32,
                .depth = Depth::u32,
                .offset_gain = std::nullopt,
                .axis = mask.axis,
                .across = mask.across,
                .reciprocal = mask.reciprocal,
                .orientation = mask.orientation,
                .page_axes = mask.page_axes,
                .flat_pages = mask.flat_pages};
  layout.stored_channels = mask.channels == 1 ? mask.stored_channels : std::vector<std::size_t>();
  return layout;
}

Plan plan_objects(const Settings& settings, ObjectReport report, const Layouts& inputs) {
  const Layout& mask = inputs.all.front();
  const Layout* values = inputs.all.size() > 1 ? &inputs.all.back() : nullptr;
  expect_real(mask);
  const PageAxes& pages = values != nullptr ? measured_pages(mask, *values) : mask.page_axes;
  const bool volume = has_depth(mask.page_axes) && has_depth(pages);
  const bool labels = report == ObjectReport::labels;
  ObjectRules rules{.regions = {.volume = volume, .min_area = settings.integer("min-area"), .labels = labels},
                    .report = report,
                    .output = labels ? label_layout(mask)
                                     : Layout{.kind = Kind::table, .columns = object_columns(report, volume, values)},
                    .mask_alpha = mask.alpha};
  if (values != nullptr) {
    rules.regions.channels = values->channels - (values->alpha ? 1 : 0);
    rules.values_alpha = values->alpha;
  }
  if (volume && !labels)
    std::ranges::copy_if(pages, std::back_inserter(rules.output.page_axes),
                         [](const PageAxis& axis) { return axis.name != AxisName::z; });
  Plan plan{.output = rules.output, .method = "runs, joined in one pass", .bytes = 16 * kChunkBytes + 128 * mask.width};
  plan.lacks_reference = values != nullptr || count_pages(pages) > 1;
  if (mask.channels > (mask.alpha ? 2 : 1)) {
    plan.notices.emplace_back("a pixel counts if any of its channels is not 0; select --channel picks one");
  }
  if (find_axis(mask.page_axes, AxisName::page) && count_pages(mask.page_axes) > 1) {
    plan.notices.emplace_back("each page is searched alone; --axes zyx makes a volume of them");
  }
  if (!volume || (!labels && count_pages(rules.output.page_axes) == 1)) {
    plan.steps = {MakeFold([rules, mask] { return std::make_unique<ObjectFold>(rules, mask); })};
    return plan;
  }
  const PageSets sets = page_sets(pages, {AxisName::z});
  plan.steps = {Whole{
      .groups = sets.groups, .run = std::bind_front(survey_volumes, rules, sets), .check_item = expect_same_shape}};
  return plan;
}

Binder configure_objects(const Settings& settings) {
  if (int(settings.flag("count")) + int(settings.flag("labels")) + int(settings.has("with")) > 1) {
    fail("--count, --labels and --with make different results; give one");
  }
  if (settings.has("with") && settings.get<Operand>("with").kind == Operand::Kind::number) {
    fail("--with {} is a number; give a file, input, or the name of a stage", settings.text("with"));
  }
  using enum ObjectReport;
  return std::bind_front(plan_objects, settings,
                         settings.flag("count")    ? count
                         : settings.flag("labels") ? labels
                                                   : list);
}

}  // namespace

Stage objects_stage() {
  return {
      .name = "objects",
      .summary = "List and measure the connected objects of a mask",
      .details =
          "An object is made of pixels that are neither 0 nor NaN, and that touch by side or corner; across planes "
          "too, where an axis is named z. Alpha is ignored. The columns are label, area, the centroid x and y, and "
          "the box left, top, width and height, in stored pixels from 0; a volume adds z, front and depth. --with "
          "adds the mean, min, max and sum of each channel of X under the object, without NaN. Labels count the "
          "objects that are kept from 1, in the order of their first pixels. It streams, but an object's row waits "
          "until all that started before it have ended. A label image waits in memory, or on disk past --max-memory.",
      .example = "objects --min-area 30 --with input cells.tif",
      .takes = {Kind::image},
      .along = {AxisName::z, AxisName::y, AxisName::x},
      .also_takes = every_type(),
      .gives = [](Kind) { return Kind::table; },
      .traits =
          [](const Settings& of) {
            return Traits{.regroups_pages = true, .gives = of.flag("labels") ? Kind::image : Kind::table};
          },
      .reference = "cv::connectedComponentsWithStats; scipy.ndimage.label and skimage.measure.regionprops",
      .tolerance = {.relative_single = 1e-14, .relative_double = 1e-14},
      .options = {{.name = "min-area",
                   .type = OptionType::integer,
                   .help = "Leave out smaller objects",
                   .default_value = "1",
                   .unit = "pixels",
                   .min = 0},
                  {.name = "with",
                   .type = OptionType::operand,
                   .help = "X, whose values to measure: a file, input, or the name of a stage"},
                  {.name = "count", .help = "Give only the number of objects"},
                  {.name = "labels", .help = "Give an image of 32-bit labels, with 0 between the objects"}},
      .configure = configure_objects};
}

}  // namespace sigmill
