// Lowpass, highpass, bandpass and bandstop: linear-phase filters that delay nothing.
#include "filters/convolution/kaiser.h"
#include "io/data/characters.h"
#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/linear/ends.h"
#include "pipeline/stages/linear/fir.h"
#include "pipeline/stages/volume/image_band.h"

namespace sigmill {
namespace {

constexpr double kTransitionPerCutoff = 0.1;
/// The slopes of a narrow band leave a quarter of it flat.
constexpr double kTransitionPerBand = 0.75;

/// What the options ask for, in the signal's own unit of frequency.
struct BandRequest {
  Response response = Response::lowpass;
  std::vector<double> cutoffs;
  double transition = 0;
};

bool has_two_cutoffs(Response response) { return response == Response::bandpass || response == Response::bandstop; }

std::vector<double> band_frequencies(const Settings& settings, std::string_view option, bool two) {
  const std::string text = settings.text(option);
  try {
    const std::vector<double>& values = settings.numbers(option);
    if (two && values.size() != 2) fail("a band has two edges; give both, as in 300,3.4k");
    if (!two && values.size() != 1) fail("it takes one frequency; write one as in 4000 or 4.5k");
    if (two && values[0] >= values[1]) fail("the first edge must be below the second, as in 300,3.4k");
    if (values[0] == 0) fail("a frequency must be above 0");
    return values;
  } catch (const Error& error) {
    fail("--{} {}: {}", option, text, error.what());
  }
}

void expect_below_nyquist(std::string_view option, double frequency, const Axis& axis) {
  const double nyquist = axis.rate() / 2;
  if (frequency < nyquist) return;
  if (axis.unit != "s") {
    fail("--{} {:g} is not below the Nyquist frequency, {:g}, as the input has no sample rate; give --rate", option,
         frequency, nyquist);
  }
  fail("--{} {:g} Hz is not below the Nyquist frequency, {:g} Hz, which is half the sample rate; choose a lower one",
       option, frequency, nyquist);
}

/// Any two of the taps, the transition and the attenuation settle the third.
KaiserDesign design_band_filter(const BandRequest& request, const Settings& settings, const Axis& axis) {
  expect_below_nyquist("cutoff", request.cutoffs.back(), axis);
  expect_below_nyquist("transition", request.transition, axis);
  KaiserDesign design{
      .response = request.response, .cutoffs = request.cutoffs, .attenuation = settings.number("attenuation")};
  for (double& cutoff : design.cutoffs) cutoff /= axis.rate();
  const double transition = request.transition / axis.rate();

  if (!settings.has("taps")) {
    const double taps = kaiser_taps(design.attenuation, transition);
    if (taps > static_cast<double>(kMaxTaps)) {
      fail("the filter needs {:.3g} taps, and the limit is {}; give a wider --transition", taps, kMaxTaps);
    }
    design.taps = static_cast<std::size_t>(taps);
    return design;
  }
  design.taps = static_cast<std::size_t>(settings.integer("taps"));
  if (settings.has("transition")) design.attenuation = kaiser_attenuation(design.taps, transition);
  if (design.attenuation > kMaxKaiserAttenuation) {
    fail("{} taps are far too many for so wide a transition; leave out --taps or --transition", design.taps);
  }
  return design;
}

/// On uneven times, a bare number below a half is in cycles per row. Any other is meant in Hz.
void expect_rate_for_hertz(const BandRequest& request, const Settings& settings, const Layout& input) {
  if (input.axis.unit == "s" || !input.places || (input.places->uneven.empty() && input.places->fault.empty())) return;
  if (request.cutoffs.back() < 0.5 && lower_case(settings.text("cutoff")).find('z') == std::string::npos) return;
  fail("--cutoff {} is in Hz, and {}", settings.text("cutoff"), why_no_rate(input));
}

Option band_border_option() {
  Option option = border_option(
      "zero", "What lies past the ends; odd reflects through the end point, for a series that does not end at 0");
  option.choices.emplace_back("odd");
  return option;
}

Binder configure_band_filter(Response response, const Settings& settings) {
  BandRequest request{response, band_frequencies(settings, "cutoff", has_two_cutoffs(response))};
  request.transition = settings.has("transition") ? band_frequencies(settings, "transition", false).front()
                                                  : kTransitionPerCutoff * request.cutoffs.front();
  if (has_two_cutoffs(response) && !settings.has("transition"))
    request.transition = std::min(request.transition, kTransitionPerBand * (request.cutoffs[1] - request.cutoffs[0]));
  if (settings.has("taps")) {
    if (const std::int64_t taps = settings.integer("taps"); taps % 2 == 0) {
      fail("--taps {}: an even number would shift the signal by half a sample; use {}", taps, taps + 1);
    }
    if (settings.has("transition") && settings.has("attenuation")) {
      fail("any two of --taps, --transition and --attenuation settle the third; leave one out");
    }
  }
  return [request, settings](const Layout& input) {
    expect_rate_for_hertz(request, settings, input);
    const KaiserDesign design = design_band_filter(request, settings, input.axis);
    const bool odd = settings.text("border") == "odd";
    Plan plan = plan_fir({.shape = {design.taps, 1},
                          .make_kernels = [design] { return std::vector{kaiser_kernel(design)}; },
                          .across = {static_cast<std::int64_t>(design.taps / 2)},
                          .border = odd ? Border::mirror : settings.choice<Border>("border"),
                          .odd = odd},
                         settings, input);
    plan.lacks_reference = settings.text("border") != "zero";
    if (input.places && !settings.has("border")) plan.steps.insert(plan.steps.begin(), watch_for_loose_ends());
    return plan;
  };
}

template <Response kResponse>
Stage band_filter_stage(std::string_view name, std::string_view summary, std::string_view example) {
  return {
      .name = name,
      .summary = summary,
      .details =
          "A sinc under a Kaiser window. Its phase is linear, and the result keeps the input's length and timing, "
          "with silence past the ends unless --border says otherwise. Any two of --transition, --attenuation and "
          "--taps settle the third. Without "
          "a sample rate, frequencies are in cycles per sample. A NaN spreads over its own windows only.",
      .example = example,
      .takes = {Kind::signal},
      .along = {AxisName::t},
      .reference = "scipy.signal.firwin with a Kaiser window, applied in mode same with border zero",
      .tolerance = kFirTolerance,
      .options = {{.name = "cutoff",
                   .type = OptionType::frequencies,
                   .help = has_two_cutoffs(kResponse) ? "The band's two -6 dB points, as in 300,3.4k"
                                                      : "The -6 dB point: 4000, 4k or 4kHz",
                   .required = true},
                  {.name = "transition",
                   .type = OptionType::frequencies,
                   .help = has_two_cutoffs(kResponse)
                               ? "The width of a slope; by default 10% of the lower cutoff, or 75% of the band if less"
                               : "The width of the slope around a cutoff; by default 10% of the lowest cutoff"},
                  {.name = "attenuation",
                   .type = OptionType::number,
                   .help = "How far the stop band lies below the pass band",
                   .default_value = "120",
                   .unit = "dB",
                   .min = 8,
                   .max = 300},
                  {.name = "taps",
                   .type = OptionType::integer,
                   .help = "The filter's length, an odd number; by default what the transition needs",
                   .min = 3,
                   .max = kMaxTaps - 1},
                  band_border_option(),
                  method_option()},
      .configure = [](const Settings& settings) { return configure_band_filter(kResponse, settings); }};
}

}  // namespace

Stage lowpass_stage() {
  return band_filter_stage<Response::lowpass>("lowpass", "Keep the frequencies below a cutoff",
                                              "lowpass --cutoff 4k take.wav -o dull.wav");
}

Stage highpass_stage() {
  return band_filter_stage<Response::highpass>("highpass", "Keep the frequencies above a cutoff",
                                               "highpass --cutoff 80 take.wav -o no-rumble.wav");
}

Stage bandpass_stage() {
  Stage stage = band_filter_stage<Response::bandpass>("bandpass", "Keep the frequencies between two cutoffs",
                                                      "bandpass --cutoff 300,3.4k take.wav -o phone.wav");
  add_image_band(stage);
  stage.configure = [](const Settings& settings) {
    return settings.has("cutoff") ? only_on_signals(settings, configure_band_filter(Response::bandpass, settings))
                                  : configure_image_band(settings);
  };
  return stage;
}

Stage bandstop_stage() {
  return band_filter_stage<Response::bandstop>("bandstop", "Remove the frequencies between two cutoffs",
                                               "bandstop --cutoff 45,55 take.wav -o no-hum.wav");
}

}  // namespace sigmill
