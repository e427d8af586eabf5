// Combines frames into one image, a band of rows from all of them at a time.
#include "filters/frames/frame_statistics.h"
#include "filters/rank/frame_median.h"
#include "io/data/text.h"
#include "pipeline/graph/spool.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/pages.h"

namespace sigmill {
namespace {

enum class StackOver { files, pages, z, t };

/// From each frame at once: enough for a disk to read well, and few enough for a cache to hold.
constexpr std::size_t kBandBytesPerFrame = std::size_t{16} << 10;

struct Stacking {
  FrameStatistic statistic = FrameStatistic::median;
  std::optional<double> reject_sigmas;

  template <class T, class Out>
  void reduce(std::span<const T> frames, std::span<Out> out) const {
    if (!reject_sigmas && statistic == FrameStatistic::median) return median_of_frames(frames, out);
    if (!reject_sigmas && statistic == FrameStatistic::mean) return mean_of_frames(frames, out);
    Buffer<double> results(out.size());
    reject_sigmas ? reduce_clipped_frames(frames, statistic, *reject_sigmas, results.span())
                  : reduce_frames(frames, statistic, results.span());
    convert_samples<double, Out>(results, out);
  }
};

template <class T, class Out>
Array stack_rows(const Spools& frames, const Stacking& how, Range rows, std::int64_t band) {
  const Layout& layout = frames.front()->layout();
  Array result(sample_type_of<Out>(), rows.size(), layout.width, layout.channels);
  Buffer<T> samples(frames.size() * band * layout.row_samples());
  for (std::int64_t row = rows.begin; row < rows.end; row += band) {
    const std::size_t count = std::min(band, rows.end - row) * layout.row_samples();
    for (std::size_t i = 0; i < frames.size(); ++i) frames[i]->read(row, samples.span().subspan(i * count, count));
    how.reduce<T, Out>(samples.span().first(frames.size() * count),
                       result.samples<Out>().subspan((row - rows.begin) * layout.row_samples(), count));
  }
  return result;
}

void stack_frames(const Stacking& how, SampleType type, const Spools& items, Emitter& out) {
  const auto frames = std::make_shared<const Spools>(items);
  const Layout& layout = items.front()->layout();
  const auto band = std::min(static_cast<std::int64_t>(divide_up(kBandBytesPerFrame, layout.row_bytes())),
                             std::max<std::int64_t>(*layout.length, 1));
  const auto block = static_cast<std::int64_t>(round_up(block_rows(layout.row_samples() * size_of(type), 0), band));
  const std::size_t bytes = items.size() * band * layout.row_bytes() + 2 * block * layout.row_samples() * size_of(type);
  out.expect_memory(2.0 * static_cast<double>(bytes));  // Frames in memory may take half of the budget.
  out.detail(counted(items.size(), "frame"));
  for (std::int64_t row = 0; row < *layout.length; row += block) {
    const auto task = [=, in = layout.type, rows = Range{row, std::min(row + block, *layout.length)}](const Executor&) {
      return visit_real(in, [&]<class T>() {
        return visit_float(type, [&]<class Out>() { return Chunk(stack_rows<T, Out>(*frames, how, rows, band)); });
      });
    };
    out.defer(task, bytes);
  }
}

/// For all the pages of all the files: an image for each channel that is a page of its own.
void stack_by_channel(const Stacking& how, SampleType type, const Spools& items, Emitter& out) {
  std::vector<std::vector<std::size_t>> channels(channel_pages(items.front()->layout()));
  for (std::size_t item = 0; item < items.size();) {
    const PageAxes& axes = items[item]->layout().page_axes;
    const std::optional<std::size_t> channel = find_axis(axes, AxisName::c);
    for (std::int64_t page = 0; page < count_pages(axes); ++page) {
      channels.at(channel ? indices_of_page(axes, page)[*channel] : 0).push_back(item++);
    }
  }
  for (const std::vector<std::size_t>& channel : channels) {
    Spools frames;
    for (const std::size_t item : channel) frames.push_back(items.at(item));
    out.start_item(channel);
    stack_frames(how, type, frames, out);
  }
}

void expect_same_frame(const std::string& name, const Layout& frame, const Layout& first) {
  expect_same_shape(name, frame, first);
  expect_same_channel_pages(name, frame, first);
}

Plan plan_stack(const Settings& settings, const Layout& input) {
  expect_real(input);
  const auto over = settings.choice<StackOver>("over");
  std::vector<AxisName> axes = {AxisName::t, AxisName::z, AxisName::page};
  if (over == StackOver::z || over == StackOver::t) {
    axes = {input.page_axes[page_axis_for(input, over == StackOver::z ? AxisName::z : AxisName::t)].name};
  }
  Plan plan{.output = input, .bytes = 32 * kChunkBytes};
  plan.output.type = settings.working_type(input);
  Stacking how{settings.choice<FrameStatistic>("using")};
  if (settings.has("reject-sigma")) how.reject_sigmas = settings.number("reject-sigma");
  if (how.statistic != FrameStatistic::max && how.statistic != FrameStatistic::min) plan.output.computed = true;
  if (how.statistic == FrameStatistic::sum) plan.output.offset_gain.reset();
  if (how.statistic == FrameStatistic::deviation) plan.output.apply_gain(0);
  if (how.statistic == FrameStatistic::sum || how.statistic == FrameStatistic::deviation)
    plan.output.wants_float = true;
  plan.lacks_reference = settings.has("reject-sigma");
  const PageGroups groups = reduce_pages(plan.output, axes);
  const bool all = over == StackOver::files;
  plan.steps = {Whole{.groups = all ? std::nullopt : std::optional(groups),
                      .all_items = all,
                      .run = std::bind_front(all ? stack_by_channel : stack_frames, how, plan.output.type),
                      .check_item = expect_same_frame}};
  return plan;
}

Traits stack_traits(const Settings& settings) {
  const bool all = settings.choice<StackOver>("over") == StackOver::files;
  return {.joins_files = all ? std::vector{Kind::image} : std::vector<Kind>(), .regroups_pages = true};
}

}  // namespace

Stage stack_stage() {
  return {
      .name = "stack",
      .summary = "Combine frames into one image, by the median, mean or maximum of each pixel",
      .details =
          "Over files, every page of every input is a frame. The job then has one result, which is not written if "
          "any frame fails; so all outputs must come after this stage, and the run cannot be sharded or resumed. "
          "Over pages, each input gives its own result. Over z or t, a hyperstack is projected along that axis and "
          "keeps the others; plain pages serve as either. Channels never blend. "
          "Frames must agree in size, channels and depth. NaN is left "
          "out, and an even count gives the mean of the two middles. max and min keep the depth; sum and std, which "
          "divides by the count, are written as floats where the format allows. --reject-sigma first leaves out "
          "infinities, and what lies so many deviations from a pixel's median, in up to five rounds, as "
          "astropy.stats.sigma_clip does. Alpha is a channel like the others. Frames "
          "wait on disk past --max-memory.",
      .example = "stack 'frames/*.tif' -o median.tif",
      .takes = {Kind::image},
      .along = {AxisName::t, AxisName::z, AxisName::page},
      .traits = stack_traits,
      .reference = "numpy.nanmedian and its kin, along the frames",
      .tolerance = {.relative_single = 1e-7, .relative_double = 1e-14},
      .options = {{.name = "using",
                   .type = OptionType::choice,
                   .help = "The median ignores what few frames show; the mean has less noise",
                   .default_value = "median",
                   .choices = {"median", "mean", "max", "min", "sum", "std"}},
                  {.name = "reject-sigma",
                   .type = OptionType::number,
                   .help = "Leave out a pixel's outliers, such as cosmic rays; 3 suits ten frames or more, and 2 fewer",
                   .min = 0.01},
                  {.name = "over",
                   .type = OptionType::choice,
                   .help = "Which frames make one image",
                   .default_value = "files",
                   .choices = {"files", "pages", "z", "t"}}},
      .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_stack, settings); }};
}

}  // namespace sigmill
