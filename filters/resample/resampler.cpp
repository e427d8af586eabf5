// A resampler is a chain. A large ratio starts with cheap decimations. One sharp spectral step follows, which goes all
// the way if the ratio is a simple fraction. Else it goes to twice the lower rate or more, and an interpolator ends.
#include <sigmill/filters/resample.h>

#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "filters/resample/interpolator.h"
#include "filters/resample/spectral_step.h"
#include "filters/spectrum/segment.h"

namespace sigmill {
namespace {

/// It droops by 0.009 dB at 91% of the Nyquist frequency.
constexpr AntiAliasing kSharpFilter{.cutoff = 0.4747, .reach = 80};
/// It is flat to half the Nyquist frequency, which is all that the next step keeps.
constexpr AntiAliasing kGentleFilter{.cutoff = 0.375, .reach = 17};

constexpr std::size_t kDecimation = 8;
constexpr double kLargestStepRatio = 16;
constexpr std::uint64_t kLargestTerm = 1500;

/// Blocks are about this large, so that making their scratch costs little.
constexpr std::size_t kBlockSamples = std::size_t{1} << 17;

struct RateFraction {
  std::size_t up = 1;
  std::size_t down = 1;
};

bool has_only_small_primes(std::uint64_t number) {
  for (const std::uint64_t prime : {2, 3, 5, 7}) {
    while (number % prime == 0) number /= prime;
  }
  return number == 1;
}

std::optional<RateFraction> simple_fraction(double from, double to) {
  for (std::uint64_t down = 1; down <= kLargestTerm && to / from <= kLargestStepRatio; ++down) {
    const double up = to / from * static_cast<double>(down);
    const auto whole = static_cast<std::uint64_t>(std::llround(up));
    if (std::abs(up - static_cast<double>(whole)) > 4 * std::numeric_limits<double>::epsilon() * up) continue;
    if (whole > kLargestTerm || !has_only_small_primes(whole * down)) break;
    return RateFraction{whole, down};
  }
  return std::nullopt;
}

}  // namespace

template <std::floating_point T>
struct Resampler<T>::Plan {
  long double from = 1;
  long double to = 1;
  std::size_t channels = 1;
  std::size_t block = kBlockSamples;
  std::vector<SpectralStep<T>> steps;  // None for equal rates.
  std::optional<Interpolator<T>> interpolator;

  void design() {
    auto rate = static_cast<double>(from);
    const auto wanted = static_cast<double>(to);
    for (; rate > kLargestStepRatio * wanted; rate /= kDecimation)
      steps.emplace_back(1, kDecimation, kGentleFilter, 1.0 / kDecimation);
    const double lower = std::min(wanted / rate, 1.0);
    std::optional<RateFraction> fraction = simple_fraction(rate, wanted);
    if (!fraction) {
      fraction = {2, static_cast<std::size_t>(1 / lower)};
      while (!has_only_small_primes(fraction->down)) --fraction->down;
      interpolator.emplace(2 * static_cast<long double>(rate) / (static_cast<long double>(fraction->down) * to));
    }
    steps.emplace_back(fraction->up, fraction->down, kSharpFilter, lower);
    choose_block(fraction->up);
  }

  /// Whole sets of lanes, unless that would take too much input or give too much output.
  void choose_block(std::size_t lead_in) {
    const std::size_t period = steps.back().period(channels);
    const auto outputs = [&](std::size_t periods) {
      return interpolator ? interpolator->outputs_from(periods * period - lead_in) : periods * period;
    };
    const auto usual = static_cast<std::size_t>(std::min(to / from, 1.0L) * kBlockSamples) / channels;
    block = outputs(std::max<std::size_t>(usual / outputs(1), 1));
    block = std::min(block, std::max(8 * usual, static_cast<std::size_t>(8 * kSharpFilter.reach)));
  }

  /// What step `first` and those after it need for these outputs.
  FrameRange needs(FrameRange range, std::size_t first) const {
    if (interpolator) range = interpolator->needs(range);
    for (std::size_t step = steps.size(); step-- > first;) range = steps[step].needs(range);
    return range;
  }

  bool run(Stretch<const T> in, Stretch<T> out) const {
    bool finite = true;
    Buffer<T> held;
    for (std::size_t step = 0; step < steps.size(); ++step) {
      if (step + 1 == steps.size() && !interpolator) return steps[step].apply(in, out) && finite;
      const FrameRange range = needs(out.frames, step + 1);
      Buffer<T> made((range.end - range.begin) * channels);
      const Stretch<T> next{made.data(), range, channels};
      finite = steps[step].apply(in, next) && finite;
      in = next;
      held = std::move(made);
    }
    interpolator->apply(in, out);
    return finite;
  }

  /// Runs with zeros in place of what is not finite, and then marks the outputs that need such a sample.
  void run_around_gaps(Stretch<const T> in, Stretch<T> out) const {
    const FrameRange range = needs(out.frames, 0);
    Buffer<T> cleaned((range.end - range.begin) * channels);
    in.read(range.begin, 0, channels, cleaned);
    std::vector<std::vector<std::int64_t>> gaps(channels);
    for (std::size_t i = 0; i < cleaned.size(); ++i) {
      if (std::isfinite(cleaned[i])) continue;
      cleaned[i] = 0;
      gaps[i % channels].push_back(range.begin + static_cast<std::int64_t>(i / channels));
    }
    run({cleaned.data(), range, channels}, out);
    for (std::int64_t frame = out.frames.begin; frame < out.frames.end; ++frame) {
      const FrameRange window = needs({frame, frame + 1}, 0);
      for (std::size_t channel = 0; channel < channels; ++channel) {
        const auto gap = std::ranges::lower_bound(gaps[channel], window.begin);
        if (gap != gaps[channel].end() && *gap < window.end)
          out.at(frame)[channel] = std::numeric_limits<T>::quiet_NaN();
      }
    }
  }
};

template <std::floating_point T>
Resampler<T>::Resampler(double from, double to, std::size_t channels) {
  if (channels == 0) throw Error("a signal needs at least one channel");
  if (!(from > 0 && to > 0) || std::isinf(from) || std::isinf(to)) throw Error("a sample rate must be above 0");
  if (std::max(from / to, to / from) > kMaxResamplingRatio)
    throw Error("one rate is over 10000 times the other, which is the limit; resample in two steps");
  const auto plan = std::make_shared<Plan>(Plan{from, to, channels, divide_up(kBlockSamples, channels)});
  if (from != to) plan->design();
  plan_ = plan;
}

template <std::floating_point T>
std::size_t Resampler<T>::length(std::size_t frames) const {
  return static_cast<std::size_t>(std::round(static_cast<long double>(frames) * plan_->to / plan_->from));
}

template <std::floating_point T>
std::size_t Resampler<T>::block() const {
  return plan_->block;
}

template <std::floating_point T>
FrameRange Resampler<T>::needs(FrameRange outputs) const {
  return plan_->needs(outputs, 0);
}

template <std::floating_point T>
void Resampler<T>::apply_part(std::span<const T> in, std::int64_t in_first, std::span<T> out,
                              std::int64_t out_first) const {
  const std::size_t channels = plan_->channels;
  if (in.size() % channels != 0 || out.size() % channels != 0)
    throw Error("the signal must hold as many samples for each channel");
  expect_apart(std::as_bytes(in), std::as_bytes(out));
  const auto given = Stretch<const T>::of(in, in_first, channels);
  if (plan_->steps.empty() || out.empty()) return given.read(out_first, 0, channels, out);
  const auto target = Stretch<T>::of(out, out_first, channels);
  // Input that is not needed would still change the rounding.
  const FrameRange wanted = needs(target.frames);
  const FrameRange range = given.shared_with(wanted.begin, wanted.end - wanted.begin);
  if (range.begin == range.end) return void(std::ranges::fill(out, T{0}));
  const Stretch<const T> source{given.at(range.begin), range, channels};
  if (!plan_->run(source, target)) plan_->run_around_gaps(source, target);
}

template <std::floating_point T>
void Resampler<T>::apply(std::span<const T> signal, std::span<T> out, const Executor& executor) const {
  const std::size_t channels = plan_->channels;
  if (signal.size() % channels != 0) throw Error("the signal must hold as many samples for each channel");
  if (out.size() != length(signal.size() / channels) * channels)
    throw Error("the output must hold length() frames, each with all channels");
  expect_apart(std::as_bytes(signal), std::as_bytes(out));
  const std::size_t samples = block() * channels;
  executor.for_each(divide_up(out.size(), samples), [&](std::size_t index) {
    apply_part(signal, 0, out.subspan(index * samples, std::min(samples, out.size() - index * samples)),
               static_cast<std::int64_t>(index * block()));
  });
}

template <std::floating_point T>
std::size_t Resampler<T>::scratch_bytes() const {
  std::size_t bytes = 0;
  for (std::size_t step = 0; step < plan_->steps.size(); ++step) {
    const FrameRange made = plan_->needs({0, static_cast<std::int64_t>(block())}, step + 1);
    bytes += plan_->steps[step].scratch_bytes() + (made.end - made.begin) * plan_->channels * sizeof(T);
  }
  return bytes;
}

template <std::floating_point T>
std::string Resampler<T>::describe() const {
  std::string text;
  for (const SpectralStep<T>& step : plan_->steps) text += (text.empty() ? "" : ", then ") + step.describe();
  return text.empty() ? "unchanged" : text + (plan_->interpolator ? ", then interpolation" : "");
}

template class Resampler<float>;
template class Resampler<double>;

}  // namespace sigmill
