// The `spectrogram` stage: a Map turns a block of frames into rows of power, in the transform's bins or in mel bands.
#include <sigmill/filters/spectrum.h>

#include <cmath>
#include <numeric>
#include <optional>

#include "filters/spectrum/taper.h"
#include "io/data/display.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/end_check.h"
#include "pipeline/stages/spectral/spectral.h"

namespace sigmill {
namespace {

/// The columns that are kept of each frame: mel bands, or else a run of bins.
struct SpectrogramBands {
  std::optional<MelBands> mel;
  std::size_t first_bin = 0;
  std::vector<double> centres;
};

struct Framing {
  std::int64_t size = 0;
  std::int64_t hop = 0;
  Taper taper = Taper::hann;

  std::size_t bins() const { return static_cast<std::size_t>(size / 2 + 1); }
  std::int64_t frames(std::int64_t length) const { return length == 0 ? 0 : (length - size % 2) / hop + 1; }
};

/// `wanted` is as in "a lower frequency and a higher one, as in 100,8k".
void expect_limits(const Settings& settings, std::string_view option, std::string_view wanted) {
  if (!settings.has(option)) return;
  const std::vector<double>& limits = settings.numbers(option);
  if (limits.size() == 2 && limits[0] < limits[1] && std::isfinite(limits[1] - limits[0])) return;
  fail("--{} {} must be {}", option, settings.text(option), wanted);
}

std::pair<double, double> limits_of(const Settings& settings, std::string_view option) {
  return {settings.numbers(option).front(), settings.numbers(option).back()};
}

SpectrogramBands choose_bands(const Settings& settings, const Layout& input, const Framing& framing) {
  const double rate = input.axis.rate();
  const bool timed = input.axis.unit == "s";
  const auto [low, high] = settings.has("freq") ? limits_of(settings, "freq") : std::pair(0.0, rate / 2);
  if (high > rate / 2) {
    if (!timed) fail("--freq {} is in Hz, and this signal has no sample rate; give --rate", settings.text("freq"));
    fail("--freq {} reaches past {} Hz, which is half the sample rate; lower it", settings.text("freq"), rate / 2);
  }
  SpectrogramBands bands;
  if (settings.has("mel")) {
    if (!timed) fail("--mel needs a sample rate, and this signal has none; give --rate");
    bands.centres = bands.mel.emplace(settings.integer("mel"), framing.size, rate, low, high).centres();
    return bands;
  }
  const auto size = static_cast<double>(framing.size);
  for (std::size_t bin = 0; bin < framing.bins(); ++bin) {
    const double frequency = std::min(static_cast<double>(bin) * rate / size, rate / 2);
    if (frequency < low) bands.first_bin = bin + 1;
    if (frequency >= low && frequency <= high) bands.centres.push_back(frequency);
  }
  if (bands.centres.empty()) {
    fail("--freq {} holds no bin, since they are {:.4g} apart; widen it, or raise --size", settings.text("freq"),
         rate / size);
  }
  return bands;
}

/// The most that a sine of height 1 gives in any column, counting its own bin alone.
double full_scale_power(const Framing& framing, const SpectrogramBands& bands) {
  const std::vector<double> weights = taper_weights(framing.taper, framing.size);
  const double peak = std::pow(std::reduce(weights.begin(), weights.end()) / 2, 2);
  if (!bands.mel) return peak;
  std::vector<double> levels(bands.centres.size());
  bands.mel->apply<double>(std::vector<double>(framing.bins(), peak), levels);
  const double loudest = std::ranges::max(levels);
  return loudest > 0 ? loudest : peak;
}

Layout spectrogram_layout(const Settings& settings, const Layout& input, const Framing& framing,
                          const SpectrogramBands& bands) {
  Display display{.quantity = bands.mel ? "Mel power" : "Power",
                  .decibels = settings.flag("decibels"),
                  .bands = bands.centres,
                  .full_scale = full_scale_power(framing, bands),
                  .plot_width = static_cast<std::size_t>(settings.integer("width"))};
  std::tie(display.lowest, display.highest) = limits_of(settings, "range");
  display.audio = input.audio;
  if (settings.has("segment")) {
    // Rounding up keeps a recording of three segments' length from spilling into a fourth.
    display.segment_rows = (settings.size("segment", input).width + framing.hop - 1) / framing.hop;
  }
  const SampleType type = settings.working_type(input);
  Layout layout{.kind = Kind::spectrogram,
                .width = bands.centres.size(),
                .channels = input.channels,
                .type = type,
                .depth = type == SampleType::f32 ? Depth::f32 : Depth::f64,
                .computed = true,
                .axis = input.axis,
                .channel_names = input.channel_names,
                .display = std::make_shared<const Display>(std::move(display))};
  layout.axis.span *= static_cast<double>(framing.hop);
  if (input.length) layout.length = framing.frames(*input.length);
  return layout;
}

template <class T>
void keep_bands(const SpectrogramBands& bands, std::span<const T> power, Array& rows) {
  const std::span<T> out = rows.samples<T>();
  if (bands.mel) return bands.mel->apply(power, out, rows.channels());
  const std::size_t stride = power.size() / rows.rows();
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    std::ranges::copy(power.subspan(row * stride + bands.first_bin * rows.channels(), rows.row_samples()),
                      &out[row * rows.row_samples()]);
  }
}

template <class T>
void add_frame_power(Plan& plan, const Framing& framing, const SpectrogramBands& bands, double floor) {
  const std::size_t channels = plan.output.channels;
  const auto hop = static_cast<std::size_t>(framing.hop);
  const auto stft = std::make_shared<std::optional<Stft<T>>>();
  // The engine's margins and border do the centring.
  plan.prepare = [=] { stft->emplace(framing.size, StftOptions{hop, framing.taper, false, channels}); };

  const std::size_t frame_bytes = std::max({framing.bins(), bands.centres.size(), hop}) * channels * sizeof(T);
  Map map{.block = block_rows(frame_bytes, 0),
          .needs = margins(framing.size / 2, (framing.size - 1) / 2, framing.hop),
          .length = [=](std::int64_t length) { return framing.frames(length); }};
  map.bytes = 4 * (map.block * frame_bytes + framing.size * channels * sizeof(T)) + plan.bytes;
  map.run = [=, decibels = plan.output.display->decibels](const InputBlock& in, const Executor& /*executor*/) -> Chunk {
    const std::size_t frames = in.output().size();
    const Buffer<T> signal = in.frames<T>();
    Array rows(sample_type_of<T>(), frames, bands.centres.size(), channels);
    const bool all_bins = !bands.mel && rows.width() == framing.bins();
    Buffer<T> power(all_bins ? 0 : frames * framing.bins() * channels);
    (*stft)->power(signal, all_bins ? rows.samples<T>() : power.span());
    if (!all_bins) keep_bands<T>(bands, power, rows);
    if (!decibels) return rows;
    to_decibels(rows.samples<T>());
    for (T& level : rows.samples<T>()) level = std::max(level, static_cast<T>(floor));
    return rows;
  };
  plan.steps.emplace_back(std::move(map));
}

class WatchForSilence final : public Fold {
 public:
  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& rows = std::get<Array>(*chunk);
    found_ = found_ || visit_float(rows.type(), [&]<class T>() {
               return std::ranges::count(rows.samples<T>(), -std::numeric_limits<T>::infinity()) > 0;
             });
    out.pass(chunk);
  }
  void finish(Emitter& out) override {
    if (found_) out.notice(fmt::format("{}; --floor -100 would keep them finite", kNoPowerNotice));
  }

 private:
  bool found_ = false;
};

void check_frames(std::size_t empty_bands, std::int64_t frames, Emitter& out) {
  if (frames == 0) fail("a spectrogram needs at least one sample, and there is none");
  if (empty_bands == 0) return;
  out.notice(fmt::format("no bin falls in {}, so the power there is 0; raise --size, or lower --mel",
                         counted(empty_bands, "mel band")));
}

Plan plan_spectrogram(const Settings& settings, const Layout& input) {
  expect_real(input);
  const std::int64_t size = settings.size("size", input).width;
  const Framing framing{
      .size = size,
      .hop = settings.has("hop") ? settings.size("hop", input).width : std::max<std::int64_t>(size / 4, 1),
      .taper = settings.choice<Taper>("window")};
  const SpectrogramBands bands = choose_bands(settings, input, framing);

  Plan plan{.output = spectrogram_layout(settings, input, framing, bands)};
  plan.method = fmt::format("STFT, frames of {} every {}, {}, {} precision", size, framing.hop,
                            counted(bands.centres.size(), bands.mel ? "mel band" : "bin"),
                            plan.output.type == SampleType::f32 ? "single" : "double");
  plan.bytes = size * kTaperedBytesPerSample;
  const double floor = settings.has("floor") ? settings.numbers("floor").front() : -HUGE_VAL;
  visit_float(plan.output.type, [&]<class T>() { add_frame_power<T>(plan, framing, bands, floor); });
  if (settings.flag("decibels") && !settings.has("floor"))
    plan.steps.emplace_back(MakeFold([] { return std::make_unique<WatchForSilence>(); }));
  plan.lacks_reference = settings.has("floor");
  const std::size_t empty_bands = bands.mel ? bands.mel->empty_bands() : 0;
  plan.steps.emplace_back(check_at_end(std::bind_front(check_frames, empty_bands)));
  return plan;
}

}  // namespace

Stage spectrogram_stage() {
  return {
      .name = "spectrogram",
      .summary = "Show how a signal's frequencies change over time",
      .details =
          "Gives the power in each frequency bin of tapered frames. Frame i is centred on sample i x hop, with zeros "
          "past the ends. A PNG is a plot whose colours mean the same in every file: 0 dB is a sine of height 1, which "
          "is full scale for audio. A .npy holds the unscaled power as bins x frames, with channels first if there "
          "are several. Mel bands are triangles of equal area on Slaney's scale. Segments are rounded up to whole "
          "hops, and go to numbered files: out-001.png, or as {page} in the name says.",
      .example = "spectrogram --freq 0,8k --segment 60s dawn.wav -o dawn.png",
      .takes = {Kind::signal},
      .along = {AxisName::t},
      .gives = [](Kind /*kind*/) { return Kind::spectrogram; },
      .reference = "abs(librosa.stft)**2; librosa.feature.melspectrogram",
      .tolerance = {.relative_single = 1e-5, .relative_double = 1e-12},
      .options = {{.name = "size",
                   .type = OptionType::size,
                   .help = "The length of a frame",
                   .default_value = "2048",
                   .unit = "samples",
                   .max = 1 << 22},
                  {.name = "hop",
                   .type = OptionType::size,
                   .help = "The step from one frame to the next; by default a quarter of the size",
                   .unit = "samples"},
                  taper_option(),
                  {.name = "mel",
                   .type = OptionType::integer,
                   .help = "Sum the bins into this many mel bands",
                   .min = 1,
                   .max = 1 << 14},
                  {.name = "decibels", .help = "Give 10 log10 of the power; a plot is always in decibels"},
                  {.name = "floor",
                   .type = OptionType::decibels,
                   .help = "With --decibels, the least value, not relative to the peak; -100 gives "
                           "librosa.power_to_db(S, top_db=None)",
                   .min = -3000,
                   .max = 3000},
                  {.name = "freq",
                   .type = OptionType::frequencies,
                   .help = "The lowest and the highest frequency, as in 100,8k"},
                  {.name = "segment",
                   .type = OptionType::size,
                   .help = "Write each stretch of this length, such as 60s, to a file of its own",
                   .unit = "samples"},
                  {.name = "width",
                   .type = OptionType::integer,
                   .help = "The width of a plot",
                   .default_value = "2000",
                   .unit = "pixels",
                   .min = 400,
                   .max = 32000},
                  {.name = "range",
                   .type = OptionType::decibels,
                   .help = "The decibels at the two ends of a plot's colour bar",
                   .default_value = "-120,0"}},
      .configure = [](const Settings& settings) -> Binder {
        expect_limits(settings, "freq", "a lower frequency and a higher one, as in 100,8k");
        expect_limits(settings, "range", "a lower level in decibels and a higher one, as in -90,-10");
        if (settings.has("floor") && (!settings.flag("decibels") || settings.numbers("floor").size() != 1))
          fail("--floor takes one level, and needs --decibels, as in --decibels --floor -100");
        return [settings](const Layout& input) { return plan_spectrogram(settings, input); };
      },
  };
}

}  // namespace sigmill
