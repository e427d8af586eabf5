// The median stage: each value becomes the median, or another percentile, of the window around it.
#include <string>

#include "filters/rank/rank_filter.h"
#include "filters/rank/running_rank.h"
#include "filters/rank/signed_rank.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/series/span_plan.h"
#include "pipeline/stages/volume/filters.h"

namespace sigmill {
namespace {

template <class T>
Map median_of_signal(const RunningRank<T>& filter, const Layout& input) {
  const auto before = static_cast<std::int64_t>(filter.window().left());
  const auto after = static_cast<std::int64_t>(filter.window().right());
  const std::int64_t block = std::max<std::int64_t>(block_rows(input.row_bytes(), 0), filter.efficient_frames());
  return {
      .block = block,
      .needs = margins(before, after),
      .bytes = (2 * block + before + after) * input.row_bytes() + filter.scratch_bytes(block, input.channels),
      .run = [filter, type = input.type, channels = input.channels](const InputBlock& in, const Executor& executor) {
        const std::int64_t absent = filter.window().trailing ? in.present().begin - in.input().begin : 0;
        Array out = in.make_output(type, 1, channels);
        filter.filter(in.frames<T>(), channels, absent, out.samples<T>(), executor);
        return Chunk(std::move(out));
      }};
}

/// A filter's window may be lower than the one whose rows the block has.
template <class T>
RowView<T> middle_rows(const PaddedRows<T>& rows, std::size_t results, const RankWindow& window) {
  const std::size_t count = results + window.height - 1;
  return {std::span(rows.pointers).subspan((rows.pointers.size() - count + 1) / 2, count), rows.width, rows.channels};
}

template <class T>
Map median_of_image(const RankFilter<T>& filter, const Layout& input, Border border) {
  // Margin rows are only pointed to, so a block need only hold whole tiles.
  const auto block = static_cast<std::int64_t>(round_up(block_rows(input.row_bytes(), 0), filter.block_rows()));
  const std::size_t row_pointers = (block + filter.window().height) * sizeof(T*);
  return {.block = block,
          .bytes = (block + 1) * input.row_bytes() + row_pointers + filter.scratch_bytes(input.width, block),
          .run = [filter, border, type = input.type](const InputBlock& in, const Executor& executor) {
            const PaddedRows<T> rows = in.rows<T>();
            Array out = in.make_output(type, rows.width, rows.channels);
            filter.filter_image(middle_rows(rows, out.rows(), filter.window()), border, out.view<T>(), executor);
            return Chunk(std::move(out));
          }};
}

Map median_of_signed_image(const RankFilter<std::uint16_t>& filter, const Layout& input, Border border) {
  Map map = median_of_image(filter, input, border);
  map.bytes += (map.block + filter.window().height) * input.row_bytes();
  map.run = [filter, border](const InputBlock& in, const Executor& executor) {
    const PaddedRows<std::int16_t> rows = in.rows<std::int16_t>();
    Array out = in.make_output(SampleType::i16, rows.width, rows.channels);
    filter_signed_image(filter, middle_rows(rows, out.rows(), filter.window()), border, out.view<std::int16_t>(),
                        executor);
    return Chunk(std::move(out));
  };
  return map;
}

Plan plan_median(const Settings& settings, const Layout& input) {
  if (is_span(settings, input)) return plan_span_percentile(settings, input);
  expect_real(input);
  if (spans_z(settings, "size", input)) return plan_volume_median(settings, input);
  const bool image = input.kind == Kind::image;
  const Extent<std::int64_t> size = settings.size("size", input);
  const RankWindow window = {.width = static_cast<std::size_t>(size.width),
                             .height = static_cast<std::size_t>(size.height),
                             .shape = settings.choice<WindowShape>("shape"),
                             .percentile = settings.number("percentile"),
                             .nan = settings.choice<NanPolicy>("nan"),
                             .trailing = settings.choice<Align>("align") == Align::trailing};
  const auto border = settings.choice<Border>("border");
  const auto method = settings.choice<RankMethod>("method");
  const auto left = static_cast<std::int64_t>(window.left());
  const Reach reach = image ? Reach{static_cast<std::int64_t>(window.above()), left} : Reach{left};
  const auto plan_of = [&](Map map, std::string_view method_name) {
    map.border = border;
    if (image) map.needs = margins(reach.rows, static_cast<std::int64_t>(window.below()));
    return Plan{.output = input,
                .steps = {std::move(map)},
                .method = std::string(method_name) + ", " + std::to_string(window.area()) + " values a window",
                .reach = reach};
  };
  if (image) check_image_window(window);
  const RankWindow least = window.least_for(input.width, input.length.value_or(0), border);
  if (input.type == SampleType::i16) {
    const RankFilter<std::uint16_t> filter(least, method);
    return plan_of(median_of_signed_image(filter, input, border), filter.method_name());
  }
  return visit_real(input.type, [&]<class T>() {
    if (image) {
      const RankFilter<T> filter(least, method);
      return plan_of(median_of_image(filter, input, border), filter.method_name());
    }
    const RunningRank<T> filter(window, method);
    return plan_of(median_of_signal(filter, input), filter.method_name());
  });
}

}  // namespace

Stage median_stage() {
  return {.name = "median",
          .summary = "Replace each value by the median, or another percentile, of its window",
          .details =
              "Removes spikes and speckle and keeps edges. Each channel is filtered alone, and every result is one "
              "of the window's values, untouched: an even count takes the upper middle, and -0 ranks below +0. A "
              "window may be larger than the data, and an even one reaches size/2 back. On an image, a side may be "
              "up to 8191 pixels. On uneven times or a track, a size with a unit is a span, as for mean.",
          .example = "median --size 5 scan.tif -o clean.tif",
          .takes = {Kind::signal, Kind::image},
          .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
          .also_takes = {SampleType::i16},
          .takes_windows = true,
          .reference = "cv::medianBlur, and scipy.ndimage.median_filter or percentile_filter with mode=\"nearest\"",
          .options = {{.name = "size",
                       .type = OptionType::size,
                       .help = "The window: 5, 5x9 (width x height), 5x5x3 (and depth), 0.5um, 20ms, 30d or 10kb",
                       .required = true},
                      {.name = "percentile",
                       .type = OptionType::number,
                       .help = "Which value to take: 0 is the smallest, 100 the largest",
                       .default_value = "50",
                       .min = 0,
                       .max = 100},
                      {.name = "shape",
                       .type = OptionType::choice,
                       .help = "An image's window: the whole rectangle, or the disk, ellipse or ball inside it",
                       .default_value = "square",
                       .choices = {"square", "disk=disc"}},
                      align_option(),
                      {.name = "method",
                       .type = OptionType::choice,
                       .help = "select runs a linear-time selection in each window; auto picks the fastest way",
                       .default_value = "auto",
                       .choices = {"auto", "select"}},
                      border_option("nearest"),
                      nan_option()},
          .configure = [](const Settings& settings) -> Binder {
            return [settings](const Layout& input) { return plan_median(settings, input); };
          }};
}

}  // namespace sigmill
