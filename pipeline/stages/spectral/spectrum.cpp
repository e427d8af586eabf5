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
#include "pipeline/stages/spectral/fourier.h"
#include "pipeline/stages/spectral/spectral.h"
#include "pipeline/stages/spectral/spectrum_of_bases.h"

namespace sigmill {
namespace {

/// A block has at least this many segments, so that handing on its sums costs little beside making them.
constexpr std::int64_t kFewestBlockSegments = 4;

Segments welch_segments(const Settings& settings, std::size_t size) {
  constexpr double kSlack = 1e-6;  // 100 × 0.29 falls just short of 29.
  const auto shared = static_cast<std::size_t>(static_cast<double>(size) * settings.number("overlap") + kSlack);
  return {size, size - shared, settings.choice<Taper>("window"), settings.choice<Detrend>("detrend")};
}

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

Layout spectrum_layout(const Layout& input, std::size_t size, std::shared_ptr<const Display> display) {
  return {.kind = Kind::spectrum,
          .length = static_cast<std::int64_t>(size / 2 + 1),
          .channels = input.channels,
          .type = SampleType::f64,
          .depth = Depth::f64,
          .computed = true,
          .axis = {.span = input.axis.rate(),
                   .steps = static_cast<double>(size),
                   .unit = input.axis.unit == "s" ? "Hz" : ""},
          .channel_names = input.channel_names,
          .display = std::move(display)};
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

/// The bins that --freq keeps, of those of `layout`, which then has only them.
Range keep_band(std::span<const double> band, Layout& layout) {
  constexpr double kSlack = 1e-9;
  const auto bins = static_cast<double>(layout.length.value_or(0));
  const auto bin = [&](double place) { return static_cast<std::int64_t>(std::clamp(place, 0.0, bins)); };
  if (band.empty()) return {0, bin(bins)};
  const Range kept{bin(std::ceil(band[0] * layout.axis.rate() - kSlack)),
                   bin(std::floor(band[1] * layout.axis.rate() + kSlack) + 1)};
  layout.axis.origin = layout.axis.at(kept.begin);
  layout.length = std::max<std::int64_t>(kept.end - kept.begin, 0);
  return kept;
}

std::vector<double> spectrum_band(const Settings& settings) {
  if (!settings.has("freq")) return {};
  const std::vector<double>& band = settings.numbers("freq");
  if (band.size() != 2 || band[0] >= band[1])
    fail("--freq {}: give a lower and a higher frequency, as in 40,400", settings.text("freq"));
  return band;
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
          "over its own length, padded with zeros, and weighs in by its length.",
      .example = "spectrum --size 8192 --decibels hum.wav -o hum.csv",
      .takes = {Kind::signal, Kind::image, Kind::sequence},
      .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::position},
      .gives = [](Kind kind) { return kind == Kind::image ? kind : Kind::spectrum; },
      .reference = "scipy.signal.welch; numpy.fft.fft2 for an image",
      .tolerance = {.relative_single = 1e-5, .relative_double = 1e-12, .image_logarithms = true},
      .options = {{.name = "size",
                   .type = OptionType::size,
                   .help = "The length of a segment; shorter data is one segment",
                   .default_value = "4096",
                   .unit = "samples"},
                  {.name = "overlap",
                   .type = OptionType::number,
                   .help = "The fraction of a segment that it shares with the next",
                   .default_value = "0.5",
                   .min = 0,
                   .max = 0.999},
                  taper_option(),
                  {.name = "detrend",
                   .type = OptionType::choice,
                   .help = "constant takes each segment's mean away first",
                   .default_value = "constant",
                   .choices = {"constant", "none"}},
                  {.name = "scale",
                   .type = OptionType::choice,
                   .help = "density: power per Hz; power: a sine's mean square; amplitude: a sine's height",
                   .default_value = "density",
                   .choices = {"density", "power", "amplitude"}},
                  {.name = "freq",
                   .type = OptionType::frequencies,
                   .help = "Keep the frequencies between two, as in 40,400"},
                  {.name = "decibels", .help = "Give 10 log10 of a power, or 20 log10 of an amplitude"}},
      .configure = [](const Settings& settings) -> Binder {
        spectrum_band(settings);
        return [settings](const Layout& input) { return plan_spectrum(settings, input); };
      },
  };
}

}  // namespace sigmill
