// The `mono` stage: a weighted sum of interleaved channels, after a mean of those that are pages.
#include "filters/arithmetic/pointwise.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/pages.h"

namespace sigmill {
namespace {

/// Colour gives its luma (BT.601), and all else its mean.
std::vector<double> mono_weights(const Layout& input) {
  if (input.colour == Colour::cmyk) fail("it takes no CMYK; convert it to PNG first, which makes it RGB");
  const bool colour = input.kind == Kind::image && input.colour == Colour::rgb;
  std::vector<double> weights(input.channels, 1 / static_cast<double>(input.channels - (input.alpha ? 1 : 0)));
  if (colour) {
    weights = {0.299, 0.587, 0.114};
    weights.resize(input.channels);
  }
  if (input.alpha) weights[*input.alpha] = 0;
  return weights;
}

template <class T>
void average_pages(const Spools& pages, Emitter& out) {
  const Layout& layout = pages.front()->layout();
  const std::int64_t block = block_rows(layout.row_samples() * sizeof(double), 0);
  for (std::int64_t row = 0; row < *layout.length; row += block) {
    const auto average = [=, count = std::min(block, *layout.length - row)](const Executor&) {
      Array rows(sample_type_of<T>(), count, pages.front()->layout().width, pages.front()->layout().channels);
      Buffer<double> sums(rows.samples<T>().size(), 0);
      Buffer<double> values(sums.size());
      for (const auto& page : pages) {
        page->read(row, values.span());
        combine_samples<double>({}, sums, values, sums);
      }
      std::ranges::transform(sums, rows.samples<T>().begin(),
                             [&](double sum) { return static_cast<T>(sum / static_cast<double>(pages.size())); });
      return Chunk(std::move(rows));
    };
    out.defer(average, 3 * block * layout.row_samples() * sizeof(double));
  }
}

Map mix_interleaved(const Layout& input, const Layout& output) {
  const auto mix = [output, weights = mono_weights(input), alpha = input.alpha](const InputBlock& in) {
    Array rows(output.type, in.output().size(), output.width, output.channels);
    visit_float(output.type, [&]<class T>() { mix_channels<T>(in.frames<T>(), weights, alpha, rows.samples<T>()); });
    return rows;
  };
  return row_by_row(input, mix, 4);
}

Plan plan_mono(const Settings& settings, const Layout& input) {
  const bool interleaved = input.channels > (input.alpha ? 2 : 1);
  if (!interleaved && channel_pages(input) == 1) return {.output = input, .method = "unchanged"};
  const Layout scaled = computed_layout(settings, input);
  Plan plan{.output = scaled};
  Layout& output = plan.output;
  if (channel_pages(input) > 1) {
    plan.steps.emplace_back(Whole{.groups = reduce_pages(output, {AxisName::c}),
                                  .run = output.type == SampleType::f32 ? average_pages<float> : average_pages<double>,
                                  .check_item = expect_same_shape});
  }
  if (!interleaved) return plan;
  output.channels = input.alpha ? 2 : 1;
  if (input.alpha) output.alpha = 1;
  output.colour = Colour::grey;
  output.stored_channels.emplace();
  output.channel_names.clear();
  if (!input.channel_names.empty() && !input.alpha) output.channel_names = {has_channel_names(input) ? "mean" : "1"};
  if (const std::size_t colours = input.channels - (input.alpha ? 1 : 0); input.colour == Colour::rgb && colours > 3) {
    plan.notices = {fmt::format("the {} beside red, green and blue are left out", counted(colours - 3, "channel"))};
  }
  plan.steps.emplace_back(mix_interleaved(scaled, output));
  return plan;
}

}  // namespace

Stage mono_stage() {
  return {
      .name = "mono",
      .summary = "Mix the channels down to one",
      .details =
          "Gives the mean of the channels, also where they are pages of a hyperstack. RGB gives its luma, 0.299 R + "
          "0.587 G + 0.114 B. NaN in any channel gives NaN. Alpha is left as it is, beside the one channel.",
      .example = "mono take.wav -o mono.wav",
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .along = {AxisName::c},
      .traits = [](const Settings&) { return Traits{.regroups_pages = true}; },
      .reference = "the mean of the channels; cv::cvtColor for RGB",
      .tolerance = {.relative_single = 1e-6, .relative_double = 1e-7},
      .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_mono, settings); }};
}

}  // namespace sigmill
