#include "pipeline/stages/contrast/otsu_level.h"

#include "filters/threshold/otsu.h"

namespace sigmill {
namespace {

constexpr std::size_t kBinsOfFloats = 256;
constexpr double kMostIntegerBins = 1 << 20;

/// Integers that travel as floats, being signed, wide or partly missing.
template <class T>
bool holds_integers(const Spools& pages, std::size_t channel) {
  const Layout& layout = pages.front()->layout();
  bool whole = !layout.computed && !layout.audio && !is_float(layout.depth);
  if (whole) {
    for_finite_values<T>(pages, channel, [&](std::span<const T> values) {
      whole = whole && std::ranges::all_of(values, [](T value) { return value == std::floor(value); });
    });
  }
  return whole;
}

/// Integers get a bin each. Other values get 256 between their extremes, and the level is the middle of one.
template <class T>
double otsu_level(const Spools& pages, std::size_t channel, Emitter& out) {
  const FiniteRange<T> range = finite_range<T>(pages, channel);
  if (range.count == 0 || range.min == range.max) {
    out.notice("a channel is constant or missing throughout, so nothing in it is above Otsu's level");
    return range.count == 0 ? 0 : range.max;
  }
  const double low = range.min;
  const double half_span = range.max / 2.0 - low / 2;
  const bool whole = std::is_integral_v<T> || (2 * half_span < kMostIntegerBins && holds_integers<T>(pages, channel));
  std::vector<std::uint64_t> counts(whole ? std::size_t(2 * half_span) + 1 : kBinsOfFloats);
  for_finite_values<T>(pages, channel, [&](std::span<const T> values) {
    if (whole) {
      for (const T value : values) ++counts[static_cast<std::int64_t>(value - range.min)];
      return;
    }
    for (const T value : values) {
      ++counts[std::min<std::int64_t>(std::int64_t((value / 2.0 - low / 2) / half_span * kBinsOfFloats),
                                      kBinsOfFloats - 1)];
    }
  });
  const auto bin = static_cast<double>(otsu_bin(counts));
  return whole ? low + bin : std::lerp(low, double(range.max), (bin + 0.5) / kBinsOfFloats);
}

}  // namespace

std::vector<double> otsu_levels(const Spools& pages, Emitter& out) {
  const Layout& layout = pages.front()->layout();
  std::vector<double> levels(layout.channels);
  std::string detail;
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    if (channel == layout.alpha) continue;
    levels[channel] = visit_real(layout.type, [&]<class T>() { return otsu_level<T>(pages, channel, out); });
    detail += fmt::format("{}{:g}", detail.empty() ? "Otsu's level is " : ", ", levels[channel]);
  }
  out.detail(detail);
  return levels;
}

}  // namespace sigmill
