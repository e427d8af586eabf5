// The `spectrum` stage: a Map sums the power of a block of segments, and a Fold adds up the blocks and scales the
// total.
#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <optional>

#include "filters/spectrum/welch.h"
#include "io/data/display.h"
#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/sound/octave_bands.h"
#include "pipeline/stages/spectral/fourier.h"
#include "pipeline/stages/spectral/spectral.h"
#include "pipeline/stages/spectral/spectrum_of_bases.h"
#include "pipeline/stages/spectral/welch_options.h"

namespace sigmill {
namespace {

/// A block has at least this many segments, so that handing on its sums costs little beside making them.
constexpr std::int64_t kFewestBlockSegments = 4;

std::shared_ptr<const Display> spectrum_display(const Settings& settings, const Layout& input) {
  const auto scale = settings.choice<SpectrumScale>("scale");
  Display display{.quantity = "Power", .decibels = settings.flag("decibels")};
  if (scale == SpectrumScale::density) {
    display.quantity = "Power density";
    display.unit = input.axis.unit == "s" ? "1/Hz" : "";
  } else if (scale == SpectrumScale::amplitude) {
    display.quantity = "Amplitude";
    display.decibels_per_decade = 20;
  }
  return std::make_shared<const Display>(std::move(display));
}

/// Adds the Map whose outputs are segments.
template <class T>
void add_power_sums(Plan& plan, const Layout& input, const Segments& segments) {
  const auto welch = std::make_shared<std::optional<Welch<T>>>();
  plan.prepare = [=] { welch->emplace(segments); };

  const std::size_t channels = input.channels;
  Map map{.block = std::max(block_rows(segments.hop * channels * sizeof(T), 0), kFewestBlockSegments),
          .needs = margins(0, static_cast<std::int64_t>(segments.size) - 1, static_cast<std::int64_t>(segments.hop))};
  map.length = [=](std::int64_t length) {
    return std::max(static_cast<std::int64_t>(segments.count(length)), std::min<std::int64_t>(length, 1));
  };
  map.bytes = (map.block * segments.hop + segments.size) * 2 * channels * sizeof(T) + plan.bytes;
  map.run = [=](const InputBlock& in, const Executor& /*executor*/) -> Chunk {
    const Buffer<T> frames = in.frames<T>();
    const std::size_t length = in.present().size();
    const std::span<const T> samples = frames.span().first(length * channels);
    // A stream that ends within its first segment is one segment itself.
    PowerSums sums = length < segments.size
                         ? Welch<T>({length, length, segments.taper, segments.detrend}).sum(samples, channels)
                         : (*welch)->sum(samples, channels);
    const std::size_t bytes = sums.power.size() * sizeof(double);
    return Partial{std::move(sums), bytes};
  };
  plan.steps.emplace_back(std::move(map));
}

class AveragePower : public Fold {
 public:
  AveragePower(const Settings& settings, Layout input, std::shared_ptr<const Display> display)
      : input_(std::move(input)),
        display_(std::move(display)),
        scale_(settings.choice<SpectrumScale>("scale")),
        band_(spectrum_band(settings)) {}

  void take(const ChunkPtr& chunk, Emitter& /*out*/) override {
    total_ += std::any_cast<const PowerSums&>(std::get<Partial>(*chunk).value);
  }

  void finish(Emitter& out) override {
    if (total_.segments == 0) fail("a spectrum needs at least one sample, and there is none");
    report_skipped(out);
    std::vector<double> values = total_.spectrum(scale_, input_.axis.rate());
    if (display_->decibels) to_decibels<double>(values, display_->decibels_per_decade);
    Layout layout = spectrum_layout(input_, total_.size, display_);
    const double highest = layout.axis.at(static_cast<std::int64_t>(total_.bins()) - 1);
    const Range kept = keep_band(band_, layout);
    if (layout.length == 0) {
      fail("--freq holds none of its frequencies, which lie {:g} apart up to {:g}; widen it, or raise --size",
           layout.axis.step(), highest);
    }
    Array spectrum(SampleType::f64, kept.size(), 1, total_.channels());
    std::copy_n(&values[kept.begin * total_.channels()], kept.size() * total_.channels(),
                spectrum.samples<double>().begin());
    if (std::ranges::count(spectrum.samples<double>(), -HUGE_VAL) > 0) out.notice(std::string(kNoPowerNotice));
    out.relayout(layout);
    out.emit(std::move(spectrum));
  }

 private:
  void report_skipped(Emitter& out) const {
    const std::uint64_t all = total_.segments * total_.channels();
    const std::uint64_t skipped = std::reduce(total_.skipped.begin(), total_.skipped.end());
    if (skipped == all) {
      fail(
          "every segment of {} samples holds a NaN or an infinity; use a smaller --size, or fill the gaps first, as "
          "`median --size 5 --nan fill` does",
          total_.size);
    }
    if (skipped > 0)
      out.notice(fmt::format("skipped {} of {} segments for holding a NaN or an infinity", skipped, all));
  }

  Layout input_;
  std::shared_ptr<const Display> display_;
  SpectrumScale scale_;
  std::vector<double> band_;
  PowerSums total_;
};

Plan plan_image_spectrum(const Settings& settings, const Layout& input) {
  for (const Option& option : settings.options()) {
    if (settings.has(option.name)) fail("--{} is for signals, and this is an image; leave it out", option.name);
  }
  return plan_fourier(FourierResult::log_magnitude, settings, input);
}

Plan plan_spectrum(const Settings& settings, const Layout& input) {
  if (input.kind == Kind::image) return plan_image_spectrum(settings, input);
  expect_real(input);
  std::int64_t size = settings.size("size", input).width;
  if (settings.has("freq") && input.axis.unit != "s" &&
      (input.kind == Kind::sequence || settings.numbers("freq").back() > 0.5)) {
    fail("--freq {} is in Hz, and {}", settings.text("freq"),
         input.kind == Kind::sequence ? "this is a sequence" : why_no_rate(input));
  }
  if (input.kind == Kind::sequence) {
    return plan_base_spectrum(settings, input, welch_segments(settings, size), spectrum_display(settings, input));
  }
  if (input.length) size = std::clamp<std::int64_t>(*input.length, 1, size);
  const Segments segments = welch_segments(settings, size);
  const SampleType type = settings.working_type(input);

  const std::shared_ptr<const Display> display = spectrum_display(settings, input);
  Plan plan{.output = spectrum_layout(input, size, display)};
  keep_band(spectrum_band(settings), plan.output);
  plan.lacks_reference = settings.has("freq");
  if (!input.length) plan.output.length.reset();
  plan.method = fmt::format("Welch, segments of {} every {}, {} precision", segments.size, segments.hop,
                            type == SampleType::f32 ? "single" : "double");
  plan.bytes = segments.size * (kTaperedBytesPerSample + 2 * input.channels * sizeof(double));
  visit_float(type, [&]<class T>() { add_power_sums<T>(plan, input, segments); });
  plan.steps.emplace_back(MakeFold([=] { return std::make_unique<AveragePower>(settings, input, display); }));
  return plan;
}

/// The bands are summed from a plain density.
Plan plan_banded_spectrum(const Settings& settings, const Layout& input) {
  if (input.kind != Kind::signal) fail("--bands is for signals, and this is {}", describe_kinds({input.kind}));
  if (input.axis.unit != "s") fail("--bands are in Hz, and {}", why_no_rate(input));
  Settings plain = settings;
  for (const std::string_view option : {"scale", "freq", "decibels"}) plain.unset(option);
  if (!settings.has("size")) plain.set("size", std::to_string(size_for_octave_bands(input)));
  Plan plan = plan_spectrum(plain, input);
  add_octave_bands(plan, settings, input);
  return plan;
}

}  // namespace

Stage spectrum_stage() {
  return {
      .name = "spectrum",
      .summary = "Measure how much of each frequency a signal, an image or DNA holds",
      .details =
          "Cuts the signal into overlapping segments, tapers each with a window, and averages their power (Welch's "
          "method). Longer segments tell closer frequencies apart; shorter ones give a smoother result. The columns "
          "are the frequency, in Hz or else in cycles per sample, and one for each channel. Segments that hold a NaN "
          "or an infinity are skipped and counted. An image takes no options, and gives a picture of log(1 + "
          "magnitude) of its 2-D transform, for each channel but alpha, with frequency 0 in the middle. A sequence "
          "gives the columns `period`, in bases, and `power`: the sum of the spectra of the four bases' 0/1 "
          "indicators, without frequency 0. No segment spans two records. A record shorter than a segment is tapered "
          "over its own length, padded with zeros, and weighs in by its length. --bands gives a table with the exact "
          "centres of IEC 61260, for the bands that span two "
          "bins or more. Its defaults are --scale power, the mean square in each band, and segments of about a second.",
      .example = "spectrum --size 8192 --decibels hum.wav -o hum.csv",
      .takes = {Kind::signal, Kind::image, Kind::sequence},
      .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::position},
      .gives = [](Kind kind) { return kind == Kind::image ? kind : Kind::spectrum; },
      .traits =
          [](const Settings& settings) { return settings.has("bands") ? Traits{.gives = Kind::table} : Traits{}; },
      .reference = "scipy.signal.welch; numpy.fft.fft2 for an image",
      .tolerance = {.relative_single = 1e-5, .relative_double = 1e-12, .image_logarithms = true},
      .options = welch_options(
          {{.name = "scale",
            .type = OptionType::choice,
            .help = "density: power per Hz; power: a sine's mean square; amplitude: a sine's height",
            .default_value = "density",
            .choices = {"density", "power", "amplitude"}},
           {.name = "freq", .type = OptionType::frequencies, .help = "Keep the frequencies between two, as in 40,400"},
           {.name = "decibels", .help = "Give 10 log10 of a power, or 20 log10 of an amplitude"},
           {.name = "bands",
            .type = OptionType::integer,
            .help = "Sum into so many bands to the octave: 1 for octaves, 3 for thirds",
            .min = 1,
            .max = 24}}),
      .configure = [](const Settings& settings) -> Binder {
        spectrum_band(settings);
        return std::bind_front(settings.has("bands") ? plan_banded_spectrum : plan_spectrum, settings);
      },
  };
}

}  // namespace sigmill
