// The `denoise` stage: a Map over a spectral gate.
#include <bit>

#include "filters/sound/spectral_gate.h"
#include "pipeline/stages/sound/blocks.h"
#include "pipeline/stages/sound/other_rate.h"

namespace sigmill {
namespace {

constexpr std::size_t kShortestGateFrame = 16;
constexpr std::size_t kLongestGateFrame = 1 << 16;

std::size_t gate_frame_size(const Settings& settings, const Layout& input) {
  if (settings.has("size")) return std::max(round_up(settings.size("size", input).width, 4), kShortestGateFrame);
  if (input.axis.unit != "s") return 1024;
  constexpr double kLeastSeconds = 0.03;  // It parts the harmonics of a low voice.
  return std::bit_ceil(static_cast<std::size_t>(std::clamp(input.axis.rate() * kLeastSeconds, 64.0, 8192.0)));
}

void expect_noise_fits(const Matrix& noise, std::size_t size, const Layout& input) {
  expect_same_rate("noise", noise, input);
  const std::size_t channels = channels_as_signal(noise);
  if (channels != 1 && channels != input.channels) {
    fail("the noise has {} and the input has {}; give one with as many, or with one", counted(channels, "channel"),
         input.channels);
  }
  if (const std::size_t frames = noise.values.size() / channels; frames < size)
    fail("the noise has {}, and it takes at least {}; give more, or a smaller --size", counted(frames, "sample"), size);
}

template <class T>
void add_gate(Plan& plan, std::size_t size, double floor, const std::shared_ptr<const Matrix>& noise) {
  using Gate = SpectralGate<T>;
  const auto gate = std::make_shared<std::optional<Gate>>();
  plan.prepare = [=] {
    gate->emplace(size, floor);
    if (!noise) return;
    const std::vector<T> samples(noise->values.begin(), noise->values.end());
    (*gate)->learn_noise(Stretch<const T>::of(samples, 0, channels_as_signal(*noise)));
  };
  const std::int64_t step = Gate::block(size);
  const auto block = static_cast<std::int64_t>(round_up(block_rows(plan.output.row_bytes(), 0), step));
  const std::int64_t margin = noise ? Gate::reach(size) : step;
  const std::size_t channels = plan.output.channels;
  plan.steps = {Map{.block = block,
                    .needs = margins(margin, margin),
                    .bytes = ((2 * block + 2 * margin) * channels + block + 2 * margin + 3 * step) * sizeof(T),
                    .run = [gate, channels](const InputBlock& in, const Executor&) {
                      return filled_block<T>(in, channels, std::bind_front(&Gate::apply, &**gate));
                    }}};
  plan.bytes = (16 * size + (noise ? 2 * noise->values.size() : 0)) * sizeof(T);
}

Binder configure_denoise(const Settings& settings) {
  const double floor = std::pow(10, -std::abs(single_number(settings, "reduce")) / 20);
  return [settings, floor, noises = std::make_shared<MatrixAtRates>(settings, "noise")](const Layout& input) {
    Plan plan{.output = computed_layout(settings, input)};
    const std::size_t size = gate_frame_size(settings, input);
    const std::shared_ptr<const Matrix> noise = noises->at_rate_of(input, plan.notices);
    if (noise) expect_noise_fits(*noise, size, input);
    visit_float(plan.output.type, [&]<class T>() { add_gate<T>(plan, size, floor, noise); });
    plan.method = fmt::format("STFT, frames of {} every {}, noise from {}", size, size / 4,
                              noise ? "the file" : "a running percentile");
    return plan;
  };
}

}  // namespace

Stage denoise_stage() {
  return {
      .name = "denoise",
      .summary = "Turn down steady noise, such as hiss",
      .details =
          "Spectral gating: each frequency of each short frame is turned down by how near it lies to the noise, "
          "and by --reduce at most. The noise is measured in --noise, or else as the 20th percentile of each "
          "frequency over 128 frame lengths, about 6 s. That takes a tone which lasts so long for noise too, so "
          "give --noise for sustained music. Channels are treated apart. A NaN counts as 0, and stays in its place.",
      .example = "denoise --reduce 12dB take.wav -o clean.wav",
      .takes = {Kind::signal},
      .along = {AxisName::t},
      .options = {{.name = "noise",
                   .type = OptionType::matrix,
                   .help = "A recording of the noise alone; half a second is enough",
                   .matrix_use = MatrixUse::excerpt},
                  {.name = "reduce",
                   .type = OptionType::decibels,
                   .help = "How far the noise is turned down",
                   .default_value = "18dB",
                   .min = -200,
                   .max = 200},
                  {.name = "size",
                   .type = OptionType::size,
                   .help = "The length of a frame; by default the first power of two from 30ms, or else 1024",
                   .unit = "samples",
                   .max = kLongestGateFrame}},
      .configure = configure_denoise};
}

}  // namespace sigmill
