#include "filters/sound/spectral_gate.h"

#include <cmath>
#include <limits>

#include "filters/sound/sound_ops.h"
#include "filters/spectrum/segment.h"
#include "filters/spectrum/taper.h"

namespace sigmill {
namespace {

/// The noise counts this many times, since its smoothed power still swings about its mean.
constexpr double kOversubtraction = 2;
constexpr double kThresholdPerNoise = kOversubtraction * kGateFrames;

constexpr std::size_t kNoiseProbes = 64;
constexpr std::size_t kProbesPerRank = 5;  // The 20th percentile.

/// The squares of Hann windows that overlap by three quarters add up to this.
constexpr double kOverlapGain = 1.5;

/// The mean of the `rank`th lowest of `count` exponential values of mean 1 (Rényi 1953).
double expected_lowest(std::size_t rank, std::size_t count) {
  double sum = 0;
  for (std::size_t i = 0; i < rank; ++i) sum += 1 / static_cast<double>(count - i);
  return sum;
}

}  // namespace

/// The transforms of one channel, which is copied to lie together, without what is not finite.
template <class T>
class SpectralGate<T>::Frames {
 public:
  Frames(const SpectralGate& gate, Stretch<const T> in, std::size_t channel, FrameRange range)
      : gate_(gate), first_(range.begin), samples_(range.end - range.begin), frame_(gate.size_) {
    in.read(first_, channel, 1, samples_);
    has_gaps_ = !std::isfinite(segment_mean<T>(samples_));
    if (has_gaps_) std::ranges::replace_if(samples_, [](T value) { return !std::isfinite(value); }, T{0});
  }

  bool has_gaps() const { return has_gaps_; }

  void transform(std::int64_t start, std::span<std::complex<T>> bins, std::span<T> power) {
    taper_frame<T>(samples_.span().subspan(start - first_, frame_.size()), gate_.taper_, frame_);
    gate_.transform_.forward(frame_, bins, scratch_);
    interleave_power<T>(bins, 1, power);
  }

  void add_back(std::span<const std::complex<T>> bins, T* sums) {
    gate_.transform_.inverse(bins, frame_, scratch_);
    add_tapered<T>(frame_, gate_.synthesis_.data(), sums);
  }

 private:
  const SpectralGate& gate_;
  std::int64_t first_;
  Buffer<T> samples_;
  Buffer<T> frame_;
  FftScratch scratch_;
  bool has_gaps_ = false;
};

template <class T>
SpectralGate<T>::SpectralGate(std::size_t size, double floor)
    : size_(size), floor_(static_cast<T>(floor)), transform_(size) {
  const std::vector<double> weights = taper_weights(Taper::hann, size);
  taper_.assign(weights.begin(), weights.end());
  synthesis_.resize(size);
  std::ranges::transform(weights, synthesis_.begin(),
                         [](double weight) { return static_cast<T>(weight / kOverlapGain); });
}

template <class T>
void SpectralGate<T>::learn_noise(Stretch<const T> noise) {
  const auto size = static_cast<std::int64_t>(size_);
  Buffer<std::complex<T>> bins(transform_.bins());
  Buffer<T> power(bins.size());
  for (std::size_t channel = 0; channel < noise.channels; ++channel) {
    Frames frames(*this, noise, channel, noise.frames);
    std::vector<double> sums(bins.size());
    double count = 0;
    for (std::int64_t start = noise.frames.begin; start + size <= noise.frames.end; start += size / 4, ++count) {
      frames.transform(start, bins, power);
      add_power<T>(bins, sums);
    }
    std::ranges::transform(sums, power.begin(),
                           [=](double sum) { return static_cast<T>(kThresholdPerNoise * sum / count); });
    blur_bins<T>(power, thresholds_.emplace_back(bins.size()).data());
  }
}

/// Digital silence says nothing of the noise, and is left out.
template <class T>
Buffer<T> SpectralGate<T>::running_threshold(Frames& frames, FrameRange window) const {
  const std::size_t count = transform_.bins();
  const std::int64_t last = std::max<std::int64_t>(window.end - window.begin - static_cast<std::int64_t>(size_), 0);
  Buffer<std::complex<T>> bins(count);
  Buffer<T> power(count);
  Buffer<T> lowest(divide_up(kNoiseProbes, kProbesPerRank) * count, std::numeric_limits<T>::max());
  std::size_t heard = 0;
  for (std::size_t probe = 0; probe < kNoiseProbes; ++probe) {
    frames.transform(window.begin + static_cast<std::int64_t>(last * probe / (kNoiseProbes - 1)), bins, power);
    if (std::ranges::all_of(power, [](T value) { return value == 0; })) continue;
    keep_lowest<T>(power, lowest);
    ++heard;
  }
  Buffer<T> threshold(count, T{0});
  if (heard == 0) return threshold;
  const std::size_t rank = divide_up(heard, kProbesPerRank);
  blur_bins<T>(lowest.span().subspan((rank - 1) * count, count), threshold.data());
  const auto factor = static_cast<T>(kThresholdPerNoise / expected_lowest(rank, heard));
  for (T& value : threshold) value *= factor;
  return threshold;
}

/// A frame is gated once the two after it have been transformed, so all wait in a ring.
template <class T>
void SpectralGate<T>::gate_block(Frames& frames, const T* first_threshold, const T* last_threshold, std::int64_t first,
                                 std::span<T> out) const {
  const std::size_t count = transform_.bins();
  const std::size_t pitch = odd_lines<T>(count);
  const std::size_t hop = size_ / 4;
  const std::size_t lead = size_ - hop;
  const std::size_t gated = divide_up(lead + out.size(), hop);
  Buffer<std::complex<T>> spectra(kGateFrames * pitch);
  Buffer<T> powers((kGateFrames + 1) * pitch);
  Buffer<T> sums((gated - 1) * hop + size_, T{0});
  const auto spectrum = [&](std::size_t frame) { return spectra.span().subspan(frame % kGateFrames * pitch, count); };
  const std::span<T> sharp = powers.span().subspan(kGateFrames * pitch, count);
  GateLevels<T> levels{.powers = {}, .thresholds = {first_threshold, last_threshold}, .share = 0, .floor = floor_};
  for (std::size_t i = 0; i < kGateFrames; ++i) levels.powers[i] = &powers[i * pitch];

  const std::int64_t earliest = first - static_cast<std::int64_t>(lead + kGateFrames / 2 * hop);
  for (std::size_t frame = 0; frame < gated + kGateFrames - 1; ++frame) {
    frames.transform(earliest + static_cast<std::int64_t>(frame * hop), spectrum(frame), sharp);
    blur_bins<T>(sharp, &powers[frame % kGateFrames * pitch]);
    if (frame + 1 < kGateFrames) continue;
    const std::size_t start = (frame + 1 - kGateFrames) * hop;
    const double middle = static_cast<double>(start) - static_cast<double>(hop);
    levels.share = static_cast<T>(std::clamp(middle / static_cast<double>(block(size_)), 0.0, 1.0));
    gate_bins(levels, spectrum(frame - kGateFrames / 2));
    frames.add_back(spectrum(frame - kGateFrames / 2), &sums[start]);
  }
  std::copy_n(&sums[lead], out.size(), out.data());
}

template <class T>
void SpectralGate<T>::apply(Stretch<const T> in, Stretch<T> out) const {
  const std::int64_t step = block(size_);
  const auto margin = thresholds_.empty() ? step : reach(size_);
  const std::int64_t end = out.frames.begin + static_cast<std::int64_t>(round_up(out.size(), step));
  Buffer<T> gated(step);
  for (std::size_t channel = 0; channel < in.channels; ++channel) {
    Frames frames(*this, in, channel, {out.frames.begin - margin, end + margin});
    const auto threshold_at = [&](std::int64_t middle) {
      // Near an end, the window keeps at least half of its length.
      FrameRange window = in.shared_with(middle - step, 2 * step);
      window.begin = std::max(in.frames.begin, std::min(window.begin, window.end - step));
      return thresholds_.empty() ? running_threshold(frames, window) : Buffer<T>();
    };
    const T* given = thresholds_.empty() ? nullptr : thresholds_[channel % thresholds_.size()].data();
    Buffer<T> last = threshold_at(out.frames.begin);
    for (std::int64_t first = out.frames.begin; first < out.frames.end; first += step) {
      const Buffer<T> previous = std::exchange(last, threshold_at(first + step));
      const std::span<T> part = gated.span().first(std::min(step, out.frames.end - first));
      gate_block(frames, given != nullptr ? given : previous.data(), given != nullptr ? given : last.data(), first,
                 part);
      out.write(first, channel, 1, part);
    }
    for (std::int64_t frame = out.frames.begin; frames.has_gaps() && frame < out.frames.end; ++frame) {
      if (!std::isfinite(in.at(frame)[channel])) out.at(frame)[channel] = in.at(frame)[channel];
    }
  }
}

template class SpectralGate<float>;
template class SpectralGate<double>;

}  // namespace sigmill
