// Stand-ins for the declarations of offset, align, notch and deconvolve, with their signal sides alone.
#include "pipeline/stages/sound/deconvolve_signal.h"
#include "pipeline/stages/sound/notch_signal.h"
#include "pipeline/stages/sound/offset_signal.h"

namespace sigmill {

Stage align_stage() {
  return {.name = "align",
          .summary = "Shift a signal",
          .details = "As offset.",
          .example = "align --to hall.wav take.wav -o moved.wav",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .options = {{.name = "to", .type = OptionType::operand, .help = "What to lie on", .required = true},
                      {.name = "channel", .type = OptionType::selection, .help = "Channels"},
                      {.name = "despeckle", .type = OptionType::integer, .help = "A median", .min = 1, .max = 255},
                      {.name = "max-shift", .type = OptionType::size, .help = "The limit"}},
          .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_signal_align, settings); }};
}

Stage offset_stage() {
  Stage stage = align_stage();
  stage.name = "offset";
  stage.example = "offset --to hall.wav take.wav";
  stage.gives = [](Kind) { return Kind::table; };
  stage.configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_signal_offset, settings); };
  return stage;
}

Stage notch_stage() {
  return {.name = "notch",
          .summary = "Remove tones",
          .details = "Hum.",
          .example = "notch --at 50 take.wav -o clean.wav",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .options = {{.name = "at", .type = OptionType::texts, .help = "A frequency", .required = true},
                      {.name = "harmonics",
                       .type = OptionType::integer,
                       .help = "Multiples",
                       .default_value = "1",
                       .min = 1,
                       .max = 1000},
                      {.name = "width", .type = OptionType::frequencies, .help = "Of a notch"}},
          .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_signal_notch, settings); }};
}

Stage deconvolve_stage() {
  return {.name = "deconvolve",
          .summary = "Undo a kernel",
          .details = "Wiener.",
          .example = "deconvolve --kernel hall.wav take.wav -o dry.wav",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .options =
              {{.name = "kernel", .type = OptionType::matrix, .help = "The blur", .required = true},
               {.name = "using",
                .type = OptionType::choice,
                .help = "The method",
                .choices = {"richardson-lucy", "wiener"}},
               {.name = "iterations", .type = OptionType::integer, .help = "Count", .default_value = "30", .min = 1},
               {.name = "balance", .type = OptionType::number, .help = "Noise", .min = 0},
               {.name = "border", .type = OptionType::choice, .help = "Ends", .choices = {"mirror", "wrap", "zero"}}},
          .configure = [](const Settings& settings) -> Binder {
            return [settings, kernels = std::make_shared<MatrixAtRates>(settings, "kernel")](const Layout& input) {
              return plan_deconvolve_signal(settings, *kernels, input);
            };
          }};
}

}  // namespace sigmill
