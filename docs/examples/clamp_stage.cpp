// A whole stage: it holds every value between two bounds.
#include "io/data/text.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

/// Runs once, before any input is read. What it throws is a fault of the command line.
Binder configure_clamp(const Settings& settings) {
  const double low = settings.number("low");
  const double high = settings.number("high");
  if (low > high) fail("--low {} is above --high {}; exchange them", low, high);

  // Runs once for each shape of input. What it throws fails only that input.
  return [=](const Layout& input) {
    expect_real(input);
    Layout output = input;
    output.type = SampleType::f64;
    output.computed = true;

    // Runs for each block, on any thread.
    const auto run = [=](const InputBlock& in) {
      Array rows(output.type, in.output().size(), output.width, output.channels);
      std::ranges::transform(in.frames<double>(), rows.samples<double>().begin(),
                             [=](double value) { return std::clamp(value, low, high); });
      return rows;
    };
    return Plan{.output = output, .steps = {row_by_row(output, run)}};
  };
}

}  // namespace

Stage clamp_stage() {
  return {.name = "clamp",
          .summary = "Hold every value between two bounds",
          .details = "NaN stays as it is.",
          .example = "clamp --low -0.5 --high 0.5 take.wav -o held.wav",
          .takes = {Kind::signal, Kind::image},
          .options = {{.name = "low", .type = OptionType::number, .help = "The least value", .default_value = "0"},
                      {.name = "high", .type = OptionType::number, .help = "The greatest value", .default_value = "1"}},
          .configure = configure_clamp};
}

}  // namespace sigmill
