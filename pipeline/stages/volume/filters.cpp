#include "pipeline/stages/volume/filters.h"

#include "filters/volume/linear.h"
#include "filters/volume/median.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/volume/slabs.h"

namespace sigmill {
namespace {

volume::LinearRules linear_rules(const Settings& settings, const Layout& input, Border border) {
  expect_real(input);
  return {.type = settings.working_type(input),
          .border = border,
          .nan = settings.find("nan") != nullptr ? settings.choice<NanPolicy>("nan") : NanPolicy::propagate,
          .method = settings.choice<LinearMethod>("method"),
          .integer_bits = is_float(input.depth) ? 0 : bits_of(input.depth),
          .alpha = input.premultiplied ? std::nullopt : input.alpha};
}

SlabStep step_of(volume::SlabFilter filter, const Layout& input) {
  return {.filter = std::move(filter), .input = shape_of(input, true), .grid = {input, true}};
}

Plan plan_linear(volume::SlabFilter filter, const Layout& input) {
  Layout output = input;
  output.computed = true;
  return plan_slabs(step_of(std::move(filter), input), input, output);
}

}  // namespace

Option shape_option() {
  return {.name = "shape",
          .type = OptionType::choice,
          .help = "An image's window: the whole rectangle, or the disk, ellipse or ball inside it",
          .default_value = "square",
          .choices = {"square", "disk=disc"}};
}

Plan plan_volume_mean(const Settings& settings, const Layout& input) {
  const volume::Sides window = size_in_space(settings, "size", input);
  const volume::LinearRules rules = linear_rules(settings, input, settings.choice<Border>("border"));
  return plan_linear(box_filter(shape_of(input, true), window, rules), input);
}

bool is_volume_gaussian(const Settings& settings, const Layout& input) {
  return spans_z(settings, "sigma", input) || spans_z(settings, "size", input);
}

Plan plan_volume_gaussian(const Settings& settings, const Layout& input) {
  std::array<double, 3> sigmas = extent_in_space(settings, "sigma", input);
  const double reach = bits_of(input.depth) == 8 ? 3 : 4;
  volume::Sides window{gaussian_size(sigmas[0], reach), gaussian_size(sigmas[1], reach),
                       gaussian_size(sigmas[2], reach)};
  if (settings.has("size")) {
    window = size_in_space(settings, "size", input);
    const Size& sigma = settings.get<Size>("sigma");
    if (sigma.sides.size() == 1 && sigma.unit == Unit::samples) sigmas[2] = sigmas[0];
    const bool has_depth = spans_z(settings, "size", input) || settings.get<Size>("size").sides.size() == 3;
    if (!has_depth || (sigmas[2] == 0 && window.depth > 1)) {
      fail("only one of --sigma {} and --size {} spans z; give both three parts", settings.text("sigma"),
           settings.text("size"));
    }
  }
  const volume::LinearRules rules = linear_rules(settings, input, settings.choice<Border>("border"));
  return plan_linear(gaussian_filter(shape_of(input, true), window, sigmas, rules), input);
}

bool reads_as_planes(const Matrix& given, const Layout& input) {
  if (!given.as_planes || input.kind != Kind::image) return false;
  const std::size_t last = given.as_planes->width;
  const bool has_z = find_axis(input.page_axes, AxisName::z).has_value();
  return last == 1 ? has_z : last != input.channels && (has_z || find_axis(input.page_axes, AxisName::page));
}

bool convolves_as_planes(const Matrix& given, const Layout& input) {
  if (!reads_as_planes(given, input)) return false;
  const bool fits_as_channels = input.channels == 1 || given.channels == 1;
  return !fits_as_channels || (!input.flat_pages && find_axis(input.page_axes, AxisName::z));
}

void tell_if_taken_for_channels(const Matrix& given, const Layout& input, Plan& plan) {
  if (!given.as_planes || !(find_axis(input.page_axes, AxisName::z) || reads_as_planes(given, input))) return;
  plan.notices.push_back(fmt::format(
      "the kernel's last axis is taken for {}, so it does not span z; give it as a TIFF of pages if it should",
      counted(given.as_planes->width, "channel")));
}

void expect_one_channel(const Matrix& kernel) {
  if (kernel.channels == 1) return;
  fail("the kernel has {} channels, and one must serve all; pick it with the select stage", kernel.channels);
}

Plan plan_volume_convolve(const Settings& settings, const Matrix& kernel, const Layout& input) {
  z_axis_for(input, fmt::format("a kernel of {} pages", kernel.planes));
  expect_one_channel(kernel);
  const auto weights = std::make_shared<volume::Weights>(volume::Weights{sides_of(kernel), kernel.values});
  if (!settings.flag("no-flip")) std::ranges::reverse(weights->values);
  double gain = Kernel{{kernel.values.size(), 1}, kernel.values, {}}.gain();
  if (settings.flag("normalize-kernel")) {
    if (gain == 0) fail("the kernel sums to zero, so it cannot be scaled to sum to 1; leave out --normalize-kernel");
    for (double& weight : weights->values) weight /= gain;
    gain = 1;
  }
  if (settings.has("mix")) {
    const double wet = settings.number("mix");
    for (double& weight : weights->values) weight *= wet;
    weights->values[(kernel.planes / 2 * kernel.height() + kernel.height() / 2) * kernel.width + kernel.width / 2] +=
        1 - wet;
    gain = gain * wet + 1 - wet;
  }
  const ConvolutionMode mode = settings.has("mode") ? settings.choice<ConvolutionMode>("mode") : ConvolutionMode::same;
  const Border border = settings.has("border") ? settings.choice<Border>("border") : Border::mirror;
  Plan plan =
      plan_linear(general_filter(shape_of(input, true), weights, mode, linear_rules(settings, input, border)), input);
  constexpr double kRounding = 1e-12;
  if (std::abs(gain - 1) > kRounding) plan.output.apply_gain(gain);
  return plan;
}

Plan plan_volume_median(const Settings& settings, const Layout& input) {
  if (settings.choice<Align>("align") == Align::trailing)
    fail("--align trailing is for signals, and this is an image; leave it out");
  const volume::Ranking ranking{{size_in_space(settings, "size", input), settings.choice<WindowShape>("shape")},
                                settings.number("percentile"),
                                settings.choice<Border>("border"),
                                settings.choice<NanPolicy>("nan")};
  Plan plan = plan_slabs(step_of(median_filter(shape_of(input, true), ranking), input), input, input);
  if (settings.text("method") != "auto") plan.notices.emplace_back("--method has no effect on a window that spans z");
  return plan;
}

Plan plan_volume_despike(const Settings& settings, const Layout& input, double floor,
                         std::function<Chunk(Array, std::uint64_t)> finish) {
  expect_real(input);
  const volume::SpikeRules rules{size_in_space(settings, "size", input), settings.number("threshold"), floor,
                                 input.alpha};
  const volume::Ranking ranking{.window = {rules.window}, .border = settings.choice<Border>("border")};
  SlabStep step = step_of(median_filter(shape_of(input, true), ranking), input);
  const volume::Sides ring{step.input.sides.width + rules.window.width + 16, rules.window.height, rules.window.depth};
  step.filter.piece_bytes += ring.volume() * static_cast<double>(input.channels * sizeof(double));
  step.make = [rules, median = step.filter.apply, finish = std::move(finish)](
                  const volume::Slab& in, const volume::Piece& piece, Array& rows, const Executor& executor) {
    median(in, piece, executor);
    const std::uint64_t spikes = replace_volume_spikes(rules, in, piece);
    return finish(std::move(rows), spikes);
  };
  return plan_slabs(step, input, input);
}

}  // namespace sigmill
