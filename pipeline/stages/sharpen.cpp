// The unsharp mask: an image, plus what a blur takes from it.
#include "pipeline/stages/common.h"
#include "pipeline/stages/fir.h"
#include "pipeline/stages/on_top.h"

namespace sigmill {
namespace {

Plan plan_sharpen(const Settings& settings, const Layout& input) {
  Plan plan = plan_inner("gaussian", settings, input);
  const auto sharpen = [amount = settings.number("amount"), alpha = input.alpha](const Window& window, Array rows) {
    visit_float(rows.type(), [&]<class T>() {
      change_but_alpha<T>(window, rows, alpha,
                          [&](double blurred, double own) { return own + amount * (own - blurred); });
    });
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
      .reference = "that arithmetic on cv::GaussianBlur, run in floating point",
      .tolerance = kFirTolerance,
      .options = {{.name = "sigma",
                   .type = OptionType::extent,
                   .help = "The blur's standard deviation: 2, or 2x5 (across x down)",
                   .fallback = "1"},
                  {.name = "amount", .type = OptionType::number, .help = "How much to add", .fallback = "1", .min = 0},
                  border_option("mirror"),
                  nan_option(),
                  method_option()},
      .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_sharpen, settings); }};
}

}  // namespace sigmill
