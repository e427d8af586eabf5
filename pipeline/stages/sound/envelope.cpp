// The `envelope` stage: how strong a signal is at each moment, without its oscillation.
#include "filters/sound/hilbert.h"
#include "pipeline/stages/compose.h"
#include "pipeline/stages/sound/blocks.h"

namespace sigmill {
namespace {

enum class EnvelopeUsing { hilbert, rms };

template <class T>
Plan plan_hilbert(const Layout& output) {
  using Envelope = HilbertEnvelope<T>;
  constexpr auto kBlock = static_cast<std::int64_t>(5 * Envelope::kHop);
  constexpr auto kReach = static_cast<std::int64_t>(Envelope::kReach);
  constexpr std::uint64_t kWholeBytesPerSample = 24 * sizeof(T);  // Bluestein's padding sets it.
  const std::int64_t rows = std::min(output.length.value_or(kBlock), kBlock);
  const bool whole = output.length.value_or(kEndless) <= kBlock;
  const auto envelope = std::make_shared<std::optional<Envelope>>();
  const Map map{.block = kBlock,
                .needs = margins(kReach, kReach),
                .bytes = 2 * (rows + kReach) * output.row_bytes() +
                         (whole ? rows * kWholeBytesPerSample : 6 * Envelope::kPoints * sizeof(T)),
                .run = [envelope, channels = output.channels](const InputBlock& in, const Executor&) {
                  return filled_block<T>(in, channels, [&](Stretch<const T> samples, Stretch<T> out) {
                    in.present() == in.output() ? periodic_envelope(samples, out) : (*envelope)->apply(samples, out);
                  });
                }};
  return {.output = output,
          .steps = {map},
          .method = whole ? "one FFT" : fmt::format("FFT, a kernel of {} taps", 2 * kReach + 1),
          .bytes = 4 * Envelope::kPoints * sizeof(T),
          .prepare = [envelope, whole] {
            if (!whole) envelope->emplace();
          }};
}

/// The squares are doubles, which neither overflow nor lose a quiet part beside a loud one.
Plan plan_rms(Settings settings, const Layout& output) {
  if (!settings.has("size")) {
    if (!output.audio) fail("--using rms needs --size, the length of its window");
    settings.set("size", "20ms");
  }
  Layout squares = output;
  squares.type = SampleType::f64;
  squares.depth = Depth::f64;
  squares.audio = false;
  settings.precision = Precision::f64;
  Plan plan = plan_inner("mean", settings, squares);
  const auto each = [&](SampleType type, auto change) {
    return row_by_row(squares, [=, channels = output.channels](const InputBlock& in) {
      Array out = in.make_output(type, 1, channels);
      visit_float(type, [&]<class T>() {
        std::ranges::transform(in.frames<double>(), out.samples<T>().begin(),
                               [&](double value) { return static_cast<T>(change(value)); });
      });
      return out;
    });
  };
  plan.steps.insert(plan.steps.begin(), each(SampleType::f64, [](double value) { return value * value; }));
  plan.steps.emplace_back(each(output.type, [](double mean) { return std::sqrt(mean < 0 ? 0 : mean); }));
  plan.output = output;
  return plan;
}

Binder configure_envelope(const Settings& settings) {
  const bool rms = settings.choice<EnvelopeUsing>("using") == EnvelopeUsing::rms;
  if (!rms && settings.has("size")) fail("--size is the window of --using rms; add that, or leave it out");
  return [settings, rms](const Layout& input) {
    Layout output = computed_layout(settings, input);
    output.offset_gain.reset();
    output.wants_float = output.wants_float || !input.audio;
    return rms ? plan_rms(settings, output)
               : visit_float(output.type, [&]<class T>() { return plan_hilbert<T>(output); });
  };
}

}  // namespace

Stage envelope_stage() {
  return {.name = "envelope",
          .summary = "Follow how strong a signal is, without its oscillation",
          .details =
              "hilbert gives the magnitude of the analytic signal, as abs(scipy.signal.hilbert) does. Up to 491,520 "
              "samples it is just that. A longer signal streams through a kernel of 32,769 taps, and is right within "
              "0.01% for periods up to 13,000 samples (from 4 Hz at 48 kHz), except near its ends. There a NaN counts "
              "as 0, and stays in its place. rms gives the root of the mean square in a centred window, which skips "
              "NaN and is mirrored at the ends.",
          .example = "envelope --using rms --size 20ms take.wav -o level.wav",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .options = {{.name = "using",
                       .type = OptionType::choice,
                       .help = "hilbert follows every change; rms averages over --size",
                       .default_value = "hilbert",
                       .choices = {"hilbert", "rms"}},
                      {.name = "size",
                       .type = OptionType::size,
                       .help = "The window of rms; by default 20ms for audio",
                       .unit = "samples"}},
          .configure = configure_envelope};
}

}  // namespace sigmill
