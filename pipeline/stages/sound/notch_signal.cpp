#include "pipeline/stages/sound/notch_signal.h"

#include <numbers>

#include "pipeline/options/lists.h"
#include "pipeline/options/parse.h"
#include "pipeline/stages/compose.h"
#include "pipeline/stages/linear/fir.h"
#include "pipeline/stages/sound/blocks.h"

namespace sigmill {
namespace {

/// A Hann window whose weights sum to 1, and which is 0 from `half` samples to each side on.
struct NotchWindow {
  std::int64_t half = 1;

  double angle() const { return std::numbers::pi / static_cast<double>(half); }
  double at(std::int64_t offset) const {
    return (1 + std::cos(angle() * static_cast<double>(offset))) / static_cast<double>(2 * half);
  }

  /// The weight of the offsets above `offset`, which is not negative.
  double beyond(std::int64_t offset) const {
    if (offset >= half - 1) return 0;
    const double reach = static_cast<double>(offset) + 0.5;
    return 0.5 - (reach + std::sin(angle() * reach) / (2 * std::sin(angle() / 2))) / static_cast<double>(2 * half);
  }
};

std::vector<double> notch_fundamentals(const Settings& settings, const Layout& input) {
  std::vector<double> frequencies;
  for (const std::string& text : settings.texts("at")) {
    for (const std::string_view part : split_list(text)) {
      try {
        frequencies.push_back(parse_frequency(part));
      } catch (const Error& error) {
        fail("--at {}: {}", text, error.what());
      }
      if (frequencies.back() > 0 && frequencies.back() < input.axis.rate() / 2) continue;
      if (input.axis.unit != "s" && frequencies.back() > 0) fail("--at {} is in Hz, and {}", text, why_no_rate(input));
      fail("--at {} must lie above 0 and below {:g}, which is half the sample rate", text, input.axis.rate() / 2);
    }
  }
  return frequencies;
}

/// In rising order. Notches that overlapped, or that met their own mirror images, would take too much away.
std::vector<double> notch_frequencies(const std::vector<double>& fundamentals, std::int64_t harmonics, double width,
                                      double rate, std::vector<std::string>& notices) {
  std::vector<double> all;
  std::size_t too_high = 0;
  for (const double fundamental : fundamentals) {
    if (2 * std::min(fundamental, rate / 2 - fundamental) < width)
      fail("a notch at {:g} reaches past 0 or half the sample rate; give a --width below {:g}", fundamental, width);
    for (std::int64_t multiple = 1; multiple <= harmonics; ++multiple) {
      const double frequency = fundamental * static_cast<double>(multiple);
      2 * frequency + width <= rate ? all.push_back(frequency) : void(++too_high);
    }
  }
  if (too_high > 0)
    notices.push_back(fmt::format("left out {} past half the sample rate", counted(too_high, "harmonic")));
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end(), [=](double a, double b) { return b - a < 1e-6 * width; }), all.end());
  const auto near = std::ranges::adjacent_find(all, [=](double a, double b) { return b - a < width; });
  if (near != all.end()) fail("the notches at {:g} and {:g} overlap; give a narrower --width", near[0], near[1]);
  return all;
}

/// It passes the tones, and nothing else. `frequencies` are in cycles per sample.
Kernel tone_kernel(NotchWindow window, const std::vector<double>& frequencies) {
  std::vector<double> taps(2 * window.half - 1);
  for (std::int64_t offset = 0; offset < window.half; ++offset) {
    double sum = 0;
    for (const double frequency : frequencies)
      sum += std::cos(2 * std::numbers::pi * frequency * static_cast<double>(offset));
    taps[window.half - 1 - offset] = taps[window.half - 1 + offset] = 2 * sum * window.at(offset);
  }
  return {{taps.size(), 1}, std::move(taps), {}};
}

/// Near an end the tones were measured under part of the window, and are scaled up for that.
template <class T>
void subtract_tones(const InputBlock& in, NotchWindow window, Array& tones) {
  const PresentRows<T> rows(in.without_margins());
  const T* sample = rows.samples().data();
  T* tone = tones.samples<T>().data();
  for (std::int64_t row = in.output().begin; row < in.output().end; ++row) {
    const auto scale = static_cast<T>(1 / (1 - window.beyond(row) - window.beyond(in.present().end - 1 - row)));
    for (std::size_t channel = 0; channel < tones.channels(); ++channel, ++tone) *tone = *sample++ - scale * *tone;
  }
}

}  // namespace

Plan plan_signal_notch(const Settings& settings, const Layout& input) {
  const std::vector<double> fundamentals = notch_fundamentals(settings, input);
  const double rate = input.axis.rate();
  // The usual 2 Hz are a 25th of the mains' frequency. A slower tone gets the same share.
  const double width = settings.has("width") ? single_number(settings, "width")
                                             : std::min(2.0, std::ranges::min(fundamentals) / (input.audio ? 2 : 25));
  std::vector<std::string> notices;
  std::vector<double> frequencies =
      notch_frequencies(fundamentals, settings.integer("harmonics"), width, rate, notices);
  for (double& frequency : frequencies) frequency /= rate;
  if (2 * rate / width > static_cast<double>(kMaxTaps))
    fail("a notch of width {:g} needs more than the limit of {} taps; give a wider --width", width, kMaxTaps);
  const NotchWindow window{std::llround(rate / width)};

  Settings linear({method_option()});
  linear.precision = settings.precision;
  Plan plan = plan_fir({.shape = {static_cast<std::size_t>(2 * window.half - 1), 1},
                        .make_kernels = [=] { return std::vector{tone_kernel(window, frequencies)}; },
                        .across = {window.half - 1}},
                       linear, input);
  combine_with_input(plan, plan.output.row_bytes(), [window](const InputBlock& in, Array tones) {
    visit_float(tones.type(), [&]<class T>() { subtract_tones<T>(in, window, tones); });
    return Chunk(std::move(tones));
  });
  plan.notices = std::move(notices);
  return plan;
}

}  // namespace sigmill
