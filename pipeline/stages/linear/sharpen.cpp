// The unsharp mask: an image, plus what a blur takes from it.
#include <cmath>

#include "pipeline/stages/common.h"
#include "pipeline/stages/compose.h"
#include "pipeline/stages/linear/fir.h"

namespace sigmill {
namespace {

/// `rows` come as the blur. A missing value takes that, which is a number only with --nan fill.
template <class T>
void add_detail(const InputBlock& in, double amount, std::optional<std::size_t> alpha, Array& rows) {
  const Buffer<T> own = in.without_margins().frames<T>();
  const std::span<T> samples = rows.samples<T>();
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double value = std::isnan(own[i]) ? samples[i] : own[i];
    samples[i] = static_cast<T>(value + amount * (value - samples[i]));
  }
  for (std::size_t i = alpha.value_or(own.size()); i < own.size(); i += rows.channels()) samples[i] = own[i];
}

Plan plan_sharpen(const Settings& settings, const Layout& input) {
  Plan plan = plan_inner("gaussian", settings, input);
  const auto sharpen = [amount = settings.number("amount"), alpha = input.alpha](const InputBlock& in, Array rows) {
    visit_float(rows.type(), [&]<class T>() { add_detail<T>(in, amount, alpha, rows); });
    return Chunk(std::move(rows));
  };
  combine_with_input(plan, plan.output.row_bytes(), sharpen);
  return plan;
}

}  // namespace

Stage sharpen_stage() {
  return {
      .name = "sharpen",
      .summary = "Sharpen with an unsharp mask",
      .details =
          "Gives x + amount × (x − blur), where the blur is that of the gaussian stage. Alpha is left as it "
          "is. Edges overshoot, so some values of an integer image are usually clipped when it is written.",
      .example = "sharpen --sigma 2 --amount 0.7 photo.png -o crisp.png",
      .takes = {Kind::image},
      .along = {AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
      .reference = "that arithmetic on cv::GaussianBlur, run in floating point",
      .tolerance = kFirTolerance,
      .options =
          {{.name = "sigma",
            .type = OptionType::extent,
            .help = "The blur's standard deviation: 2, 2x5 (across x down), 2x2x1 (and along z) or 0.5um",
            .default_value = "1"},
           {.name = "amount", .type = OptionType::number, .help = "How much to add", .default_value = "1", .min = 0},
           border_option("mirror"),
           nan_option(),
           method_option()},
      .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_sharpen, settings); }};
}

}  // namespace sigmill
