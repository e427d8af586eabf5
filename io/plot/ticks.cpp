#include "io/plot/ticks.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace sigmill {
namespace {

constexpr double kSlack = 1e-9;

/// The first of 1, 2, 5, 10, 20 and so on, in any decade, that reaches `least`.
double round_step(double least) {
  const double decade = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= least * (1 - kSlack)) return factor * decade;
  }
  return 10 * decade;
}

std::string tick_label(double value, double step, double largest) {
  if (value == 0) return "0";
  const auto exponent = [](double number) { return static_cast<int>(std::floor(std::log10(number) + kSlack)); };
  if (largest >= 1e7 && largest < 1e15 && step >= 1e4) {
    const int thousands = std::max(exponent(largest) / 3, 2);
    return fmt::format("{:.{}f} {}", value / std::pow(1e3, thousands), std::max(0, 3 * thousands - exponent(step)),
                       "MGT"[std::min(thousands, 4) - 2]);
  }
  if (largest < 1e9 && largest >= 1e-4) return fmt::format("{:.{}f}", value, std::max(0, -exponent(step)));
  return fmt::format("{:.{}e}", value, std::max(0, exponent(largest) - exponent(step)));
}

double place_among(std::span<const double> bands, double frequency) {
  const std::size_t above = std::ranges::upper_bound(bands, frequency) - bands.begin();
  const std::size_t below = std::clamp<std::size_t>(above, 1, bands.size() - 1) - 1;
  const double part = (frequency - bands[below]) / (bands[below + 1] - bands[below]);
  return (static_cast<double>(below) + part + 0.5) / static_cast<double>(bands.size());
}

}  // namespace

std::vector<Tick> round_ticks(double low, double high, int intervals, double finest) {
  const double largest = std::max(std::abs(low), std::abs(high));
  if (!std::isnormal((high - low) / intervals) || high - low < largest * 1e-14) {
    return {{0.5, fmt::format("{:g}", low)}};
  }
  double step = round_step(std::max((high - low) / intervals, finest));
  // One tick alone gives no scale.
  if (std::floor(high / step + kSlack) <= std::ceil(low / step - kSlack))
    step = round_step(std::max(0.39 * step, finest));
  const auto last = static_cast<long long>(std::floor(high / step + kSlack));
  std::vector<Tick> ticks;
  for (auto index = static_cast<long long>(std::ceil(low / step - kSlack)); index <= last; ++index) {
    const double value = static_cast<double>(index) * step;
    ticks.push_back({(value - low) / (high - low), tick_label(value, step, largest)});
  }
  return ticks;
}

std::vector<Tick> period_ticks(double low, double high) {
  if (!(high > low)) return {{0.5, fmt::format("{:g}", 1 / low)}};
  std::vector<Tick> ticks;
  for (const double period : {100.0, 20.0, 10.0, 7.0, 5.0, 4.0, 3.0, 2.5, 2.0}) {
    const double place = (1 / period - low) / (high - low);
    if (place > -kSlack && place < 1 + kSlack) ticks.push_back({place, fmt::format("{:g}", period)});
  }
  return ticks;
}

std::vector<Tick> band_ticks(std::span<const double> bands, int intervals) {
  const double low = bands.front();
  const double high = bands.back();
  if (!(high > low)) return round_ticks(low, low, 1);
  const double first_gap = bands[1] - low;
  std::vector<Tick> candidates;
  if (high - bands[bands.size() - 2] > 2 * first_gap && first_gap > 0 && high > 10 * low) {
    double value = round_step(std::max(low, first_gap));
    while (value <= high) {
      candidates.push_back({place_among(bands, value), fmt::format("{:g}", value)});
      value = round_step(1.5 * value);
    }
  } else {
    candidates = round_ticks(low, high, intervals);
    for (Tick& tick : candidates) tick.place = place_among(bands, low + tick.place * (high - low));
  }
  std::vector<Tick> ticks;
  for (Tick& tick : candidates) {
    if (ticks.empty() || tick.place - ticks.back().place >= 0.5 / intervals) ticks.push_back(std::move(tick));
  }
  return ticks;
}

}  // namespace sigmill
