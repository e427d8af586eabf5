// The trim stage: keeps a stretch of a signal, with zeros before it if it starts early.

#include "io/data/text.h"
#include "pipeline/stages/geometry/keep_rows.h"

namespace sigmill {
namespace {

void expect_start_inside(std::int64_t start, std::int64_t length) {
  if (length == 0) fail("there are no samples to work on");
  if (start >= length) fail("--start is at sample {}, and there are only {}", start, length);
}

Plan plan_trim(const Settings& settings, const Layout& input) {
  const Position at = settings.get<Position>("start");
  if (at.unit == Unit::seconds && input.axis.unit != "s")
    fail("--start is a time, and this signal has no sample rate; give --rate, or a number of samples");
  constexpr double kMostPadding = 0x1p32;
  const double samples = at.amount * (at.unit == Unit::seconds ? input.axis.rate() : 1);
  if (samples < -kMostPadding)
    fail("--start would pad {:.0f} samples, and the limit is {:.0f}", -samples, kMostPadding);
  const std::int64_t start = std::llround(std::min(samples, double{kEndless} / 4));
  if (input.length) expect_start_inside(start, *input.length);
  const Range kept{start, settings.has("length") ? start + settings.size("length", input).width : kEndless};
  Map map = keep_rows(kept, input, &InputBlock::array);
  map.check_length = std::bind_front(expect_start_inside, start);
  Layout output = input;
  output.axis.origin = input.axis.at(start);
  if (input.length) output.length = map.length(*input.length);
  output.rows_moved = input.rows_moved || start != 0 || output.length != input.length;
  return {.output = output, .steps = {map}};
}

}  // namespace

Stage trim_stage() {
  return {.name = "trim",
          .summary = "Keep a stretch of a signal",
          .details =
              "Samples count from 0, and pass unchanged. A length that reaches past the end keeps what there is. "
              "Reading stops where the stretch ends, and in a plain file it starts near where that starts.",
          .example = "trim --start 1.5s --length 30s take.wav -o part.wav",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .reference = "that stretch of its input",
          .options = {{.name = "start",
                       .type = OptionType::position,
                       .help = "In samples, or a time such as 1.5s; a negative one pads with zeros",
                       .default_value = "0"},
                      {.name = "length", .type = OptionType::size, .help = "By default, all the rest"}},
          .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_trim, settings); }};
}

}  // namespace sigmill
