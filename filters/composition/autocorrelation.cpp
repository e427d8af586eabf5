#include "filters/composition/autocorrelation.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <utility>

#include "filters/composition/bases.h"
#include "filters/core/buffer.h"

namespace sigmill {
namespace {

using Bins = std::vector<std::complex<double>>;

std::size_t longest_transform(std::size_t lags) { return std::bit_ceil(std::max<std::size_t>(3 * lags, 4096)); }

/// sum += conj(a) × b, spelled out because std::complex's product checks for NaN and would not be vectorised.
void add_cross_power(const Bins& a, const Bins& b, Bins& sum) {
  for (std::size_t i = 0; i < sum.size(); ++i) {
    sum[i] += std::complex(a[i].real() * b[i].real() + a[i].imag() * b[i].imag(),
                           a[i].real() * b[i].imag() - a[i].imag() * b[i].real());
  }
}

void add_each(std::span<const double> more, std::vector<double>& sums) {
  for (std::size_t i = 0; i < more.size(); ++i) sums[i] += more[i];
}

}  // namespace

void LagSums::move_centre(std::size_t plane, double centre) {
  const double shift = planes[plane].centre - centre;
  std::vector<double>& members = planes[plane].members;
  for (std::size_t lag = 0; lag < pairs.size(); ++lag) {
    products[lag] += shift * (members[lag] + shift * pairs[lag]);
    members[lag] += 2 * shift * pairs[lag];
  }
  planes[plane].centre = centre;
}

void LagSums::raise_exponent(int to) {
  const int shift = std::exchange(exponent, to) - to;
  if (shift == 0) return;
  for (double& product : products) product = std::ldexp(product, 2 * shift);
  for (Plane& plane : planes) {
    plane.centre = std::ldexp(plane.centre, shift);
    for (double& member : plane.members) member = std::ldexp(member, shift);
  }
}

LagSums& LagSums::operator+=(LagSums more) {
  if (!has_values()) return *this = std::move(more);
  if (!more.has_values()) return *this;
  raise_exponent(std::max(exponent, more.exponent));
  more.raise_exponent(exponent);
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    more.move_centre(plane, planes[plane].centre);
    add_each(more.planes[plane].members, planes[plane].members);
  }
  add_each(more.products, products);
  add_each(more.pairs, pairs);
  return *this;
}

/// Adds up cross spectra, apart for each size of transform, and turns them back once.
class Autocorrelator::Adder {
 public:
  /// Writes a plane from position `first` on. The plane after the last is 1 where values are present.
  using Fill = std::function<void(std::size_t plane, std::size_t first, std::span<double> out)>;

  Adder(const Autocorrelator& plan, std::size_t planes) : plan_(plan), planes_(planes) {}

  void add(std::size_t length, std::size_t heads, const Fill& fill) {
    for (std::size_t first = 0; first < heads; first += stride(plan_.lags_)) {
      const std::size_t count = std::min(stride(plan_.lags_), heads - first);
      const std::size_t reach = std::min(count + plan_.lags_ - 1, length - first);
      const std::size_t size = std::min(longest_transform(plan_.lags_), 2 * std::bit_ceil(reach));
      const auto transform = [&](std::size_t plane, Spectra& out) {
        const RealFft<double>& fft = plan_.transforms_.at(size);
        values_.assign(size, 0);
        fill(plane, first, std::span(values_).first(reach));
        out.all.resize(fft.bins());
        fft.forward(values_, out.all, scratch_);
        out.heads = out.all;
        if (count == reach) return;
        std::ranges::fill(std::span(values_).subspan(count), 0.0);
        fft.forward(values_, out.heads, scratch_);
      };
      std::vector<Bins>& sums = sums_[size];
      if (sums.empty()) sums.assign(planes_ + 2, Bins(size / 2 + 1));
      transform(planes_, present_);
      add_cross_power(present_.heads, present_.all, sums[planes_ + 1]);
      for (std::size_t plane = 0; plane < planes_; ++plane) {
        transform(plane, plane_);
        add_cross_power(plane_.heads, plane_.all, sums[planes_]);
        add_cross_power(plane_.heads, present_.all, sums[plane]);
        add_cross_power(present_.heads, plane_.all, sums[plane]);
      }
    }
  }

  LagSums finish(double centre) {
    const auto by_lag = [&](std::size_t index) {
      std::vector<double> total(plan_.lags_);
      for (const auto& [size, sums] : sums_) {
        values_.resize(size);
        plan_.transforms_.at(size).inverse(sums[index], values_, scratch_);
        add_each(std::span(values_).first(std::min(plan_.lags_, size / 2)), total);
      }
      return total;
    };
    LagSums result{.products = by_lag(planes_), .pairs = by_lag(planes_ + 1)};
    for (double& count : result.pairs) count = std::rint(count);
    for (std::size_t plane = 0; plane < planes_; ++plane) result.planes.push_back({centre, by_lag(plane)});
    return result;
  }

 private:
  struct Spectra {
    Bins heads, all;
  };

  const Autocorrelator& plan_;
  std::size_t planes_;
  std::map<std::size_t, std::vector<Bins>> sums_;  // Each plane's members, then products, then pairs.
  std::vector<double> values_;
  Spectra present_, plane_;
  FftScratch scratch_;
};

Autocorrelator::Autocorrelator(std::size_t lags) : lags_(lags) {
  for (std::size_t size = 2; size <= longest_transform(lags); size *= 2) transforms_.try_emplace(size, size);
}

std::size_t Autocorrelator::stride(std::size_t lags) { return longest_transform(lags) - lags; }

std::uint64_t Autocorrelator::memory_bytes(std::size_t lags, std::size_t planes) {
  return longest_transform(lags) * sizeof(double) * (2 * (planes + 2) + 8);
}

LagSums Autocorrelator::sum(std::span<const double> frames, std::size_t channels, std::size_t channel,
                            std::size_t heads) const {
  const std::size_t length = frames.size() / channels;
  double peak = 0;
  for (std::size_t i = channel; i < frames.size(); i += channels) {
    if (std::isfinite(frames[i])) peak = std::max(peak, std::abs(frames[i]));
  }
  constexpr int kLargestExponent = 1000;  // Its power, and the inverse, are normal doubles.
  const int exponent =
      peak == 0 ? -kLargestExponent : std::clamp(std::ilogb(peak), -kLargestExponent, kLargestExponent);
  const double scale = std::ldexp(1.0, -exponent);
  // As an excess over one of the values, the mean of a constant is exact.
  double origin = 0, excess = 0, count = 0;
  for (std::size_t i = channel; i < frames.size(); i += channels) {
    if (!std::isfinite(frames[i])) continue;
    if (count++ == 0) origin = frames[i] * scale;
    excess += frames[i] * scale - origin;
  }
  const double centre = origin + excess / std::max(count, 1.0);
  Adder adder(*this, 1);
  adder.add(length, heads, [&](std::size_t plane, std::size_t first, std::span<double> out) {
    for (std::size_t i = 0; i < out.size(); ++i) {
      const double value = frames[(first + i) * channels + channel];
      out[i] = !std::isfinite(value) ? 0 : plane == 0 ? value * scale - centre : 1;
    }
  });
  LagSums sums = adder.finish(centre);
  sums.exponent = exponent;
  return sums;
}

LagSums Autocorrelator::sum(std::span<const BaseStretch> stretches) const {
  Adder adder(*this, kBases);
  for (const BaseStretch& stretch : stretches) {
    adder.add(stretch.text.size(), stretch.heads, [&](std::size_t plane, std::size_t first, std::span<double> out) {
      const std::string_view text = stretch.text.substr(first, out.size());
      if (plane < kBases) return indicate_base(text, plane, out);
      std::ranges::transform(text, out.begin(), [](char symbol) {
        const int lower = symbol | 0x20;
        return int{lower == 'a'} | int{lower == 'c'} | int{lower == 'g'} | int{lower == 't'} | int{lower == 'u'};
      });
    });
  }
  // All of these sums are counts.
  LagSums sums = adder.finish(0);
  for (double& count : sums.products) count = std::rint(count);
  for (LagSums::Plane& plane : sums.planes) {
    for (double& count : plane.members) count = std::rint(count);
  }
  return sums;
}

std::vector<double> autocorrelation_scores(std::vector<LagSums> channels) {
  constexpr double kSteps = 1e9;
  std::vector<double> scores;
  double varying = 0;
  for (LagSums& sums : channels) {
    if (!sums.has_values()) continue;
    for (std::size_t plane = 0; plane < sums.planes.size(); ++plane) {
      sums.move_centre(plane, sums.planes[plane].centre + sums.planes[plane].members[0] / (2 * sums.pairs[0]));
    }
    const double variance = sums.products[0];
    if (variance <= 0) continue;
    ++varying;
    scores.resize(sums.products.size());
    for (std::size_t lag = 0; lag < scores.size(); ++lag) scores[lag] += sums.products[lag] / variance;
  }
  for (double& score : scores) score = std::round(score / varying * kSteps) / kSteps;
  return scores;
}

std::vector<std::int64_t> best_lags(std::span<const double> scores, std::size_t top) {
  std::vector<std::int64_t> lags;
  std::int64_t rise = 0;  // Where the level at hand was reached from below, or 0.
  for (std::int64_t lag = 1; lag < std::ssize(scores); ++lag) {
    if (scores[lag] > scores[lag - 1]) rise = lag;
    if (scores[lag] >= scores[lag - 1]) continue;
    if (rise > 0 && scores[rise] > 0) lags.push_back((rise + lag - 1) / 2);
    rise = 0;
  }
  top = std::min(top, lags.size());
  std::ranges::partial_sort(lags, lags.begin() + static_cast<std::ptrdiff_t>(top), {},
                            [&](std::int64_t lag) { return std::pair(-scores[lag], lag); });
  lags.resize(top);
  return lags;
}

}  // namespace sigmill
