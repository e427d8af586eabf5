// Peaks are put into cells as large as the distance in question, so that only the 27 cells around one need a look.
#include <cmath>
#include <unordered_map>

#include "filters/volume/peaks/volume_peaks.h"

namespace sigmill::volume {
namespace {

class SummitGrid {
 public:
  explicit SummitGrid(std::array<double, 3> radii) {
    std::ranges::transform(radii, sides_.begin(),
                           [](double radius) { return std::llround(std::ceil(std::max(radius, 1.0))); });
  }

  void add(const Summit& peak) { cells_.emplace(key_of(peak, 0, 0, 0), peak); }

  /// Calls `visit` on at least those within the radii, until it returns true, and tells whether it did.
  template <class Visit>
  bool find_near(const Summit& peak, Visit visit) const {
    for (std::int64_t i = 0; i < 27; ++i) {
      const auto [first, last] = cells_.equal_range(key_of(peak, i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1));
      if (std::any_of(first, last, [&](const auto& entry) { return visit(entry.second); })) return true;
    }
    return false;
  }

 private:
  /// Cells that share a key only cost a look.
  std::uint64_t key_of(const Summit& peak, std::int64_t dx, std::int64_t dy, std::int64_t dz) const {
    constexpr std::uint64_t kSpread = 2'097'169;
    return ((peak.z / sides_[2] + dz) * kSpread + peak.y / sides_[1] + dy) * kSpread + peak.x / sides_[0] + dx;
  }

  std::array<std::int64_t, 3> sides_{};
  std::unordered_multimap<std::uint64_t, Summit> cells_;
};

double square_of(double value) { return value * value; }

/// Without a division, so that a peak on the surface of a small ellipsoid is exactly that.
bool is_inside(const Summit& a, const Summit& b, std::array<double, 3> radii) {
  const auto [rx, ry, rz] = radii;
  return square_of(static_cast<double>(a.x - b.x) * ry * rz) + square_of(static_cast<double>(a.y - b.y) * rx * rz) +
             square_of(static_cast<double>(a.z - b.z) * rx * ry) <
         square_of(rx * ry * rz);
}

}  // namespace

double distance_between(const Summit& a, const Summit& b) {
  return std::sqrt(square_of(static_cast<double>(a.x - b.x)) + square_of(static_cast<double>(a.y - b.y)) +
                   square_of(static_cast<double>(a.z - b.z)));
}

std::vector<Summit> thin_summits(std::vector<Summit> peaks, std::array<double, 3> radii) {
  std::ranges::sort(peaks, is_higher);
  SummitGrid kept(radii);
  std::size_t count = 0;
  for (const Summit& peak : peaks) {
    if (kept.find_near(peak, [&](const Summit& other) { return is_inside(peak, other, radii); })) continue;
    kept.add(peak);
    peaks[count++] = peak;
  }
  peaks.resize(count);
  return peaks;
}

/// The cells double until a pair lies within one's side. Since none did before, each holds only a few peaks.
std::optional<std::pair<Summit, Summit>> closest_summits(std::span<const Summit> peaks) {
  if (peaks.size() < 2) return std::nullopt;
  for (std::int64_t side = 2;; side *= 2) {
    const auto radius = static_cast<double>(side);
    SummitGrid grid({radius, radius, radius});
    std::optional<std::tuple<double, Summit, Summit>> best;
    for (const Summit& peak : peaks) {
      grid.find_near(peak, [&](const Summit& earlier) {
        const std::tuple pair(distance_between(earlier, peak), earlier, peak);
        if (std::get<0>(pair) <= radius && (!best || pair < *best)) best = pair;
        return false;
      });
      grid.add(peak);
    }
    if (best) return std::pair(std::get<1>(*best), std::get<2>(*best));
  }
}

}  // namespace sigmill::volume
