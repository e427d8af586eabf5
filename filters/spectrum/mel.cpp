// Mel bands on the scale of Slaney's Auditory Toolbox (1998): even steps below 1 kHz, and even ratios above.
#include <sigmill/filters/spectrum.h>

#include <algorithm>
#include <cmath>

#include "filters/spectrum/segment.h"

namespace sigmill {
namespace {

constexpr double kKneeHertz = 1000;
constexpr double kKneeMels = 15;

/// Above the knee, 27 mels multiply the frequency by 6.4.
double log_ratio_per_mel() { return std::log(6.4) / 27; }

double mels_of(double hertz) {
  if (hertz < kKneeHertz) return hertz * kKneeMels / kKneeHertz;
  return kKneeMels + std::log(hertz / kKneeHertz) / log_ratio_per_mel();
}

double hertz_of(double mels) {
  if (mels < kKneeMels) return mels * kKneeHertz / kKneeMels;
  return kKneeHertz * std::exp((mels - kKneeMels) * log_ratio_per_mel());
}

struct Triangle {
  double centre = 0;
  std::size_t first_bin = 0;
  std::vector<double> weights;
};

Triangle make_triangle(double low, double centre, double high, double bin_width, std::size_t bins) {
  Triangle triangle{.centre = centre, .first_bin = static_cast<std::size_t>(low / bin_width) + 1};
  for (std::size_t bin = triangle.first_bin; bin < bins; ++bin) {
    const double hertz = static_cast<double>(bin) * bin_width;
    if (hertz >= high) break;
    const double height = std::min((hertz - low) / (centre - low), (high - hertz) / (high - centre));
    triangle.weights.push_back(std::max(height, 0.0) * 2 / (high - low));
  }
  return triangle;
}

}  // namespace

struct MelBands::Plan {
  std::size_t bins = 0;
  std::vector<Triangle> bands;
};

MelBands::MelBands(std::size_t count, std::size_t size, double rate, double lowest, double highest) {
  if (count == 0 || size == 0) throw Error("mel bands need a count and a size of at least 1");
  const bool in_order = lowest >= 0 && lowest < highest && highest <= rate / 2 && std::isfinite(rate);
  if (!in_order) throw Error("mel bands must run from a lower frequency to a higher one, from 0 to half the rate");
  const double step = (mels_of(highest) - mels_of(lowest)) / static_cast<double>(count + 1);
  const auto edge = [&](std::size_t index) { return hertz_of(mels_of(lowest) + static_cast<double>(index) * step); };
  Plan plan{.bins = size / 2 + 1};
  for (std::size_t band = 0; band < count; ++band) {
    plan.bands.push_back(
        make_triangle(edge(band), edge(band + 1), edge(band + 2), rate / static_cast<double>(size), plan.bins));
  }
  plan_ = std::make_shared<const Plan>(std::move(plan));
}

std::vector<double> MelBands::centres() const {
  std::vector<double> hertz(plan_->bands.size());
  std::ranges::transform(plan_->bands, hertz.begin(), &Triangle::centre);
  return hertz;
}

std::size_t MelBands::empty_bands() const {
  return std::ranges::count_if(plan_->bands, [](const Triangle& band) { return band.weights.empty(); });
}

template <std::floating_point T>
void MelBands::apply(std::span<const T> power, std::span<T> out, std::size_t channels) const {
  const std::size_t row = plan_->bins * channels;
  if (row == 0 || power.size() % row != 0 || out.size() != power.size() / plan_->bins * plan_->bands.size()) {
    throw Error("mel bands take frames x bins x channels values, and give frames x bands x channels");
  }
  expect_apart(std::as_bytes(power), std::as_bytes(out));
  T* next = out.data();
  for (std::size_t start = 0; start < power.size(); start += row) {
    for (const Triangle& band : plan_->bands) {
      for (std::size_t channel = 0; channel < channels; ++channel) {
        const std::size_t first = start + band.first_bin * channels + channel;
        double sum = 0;
        for (std::size_t i = 0; i < band.weights.size(); ++i) sum += band.weights[i] * power[first + i * channels];
        *next++ = static_cast<T>(sum);
      }
    }
  }
}

template void MelBands::apply(std::span<const float>, std::span<float>, std::size_t) const;
template void MelBands::apply(std::span<const double>, std::span<double>, std::size_t) const;

}  // namespace sigmill
