// Volumes that own their voxels, and filters on them by their definitions.
#pragma once

#include <sigmill/filters/morphology.h>

#include <algorithm>
#include <cmath>

#include "filters/core/rows.h"
#include "tests/support/testing.h"

namespace sigmill::test {

inline constexpr Border kAllBorders[] = {Border::mirror, Border::reflect, Border::nearest, Border::zero};

using Offset = std::array<std::int64_t, 3>;  ///< x, y, z.

/// Calls `body` with each place inside a box, in the order of memory.
template <class Body>
void for_each_place(VolumeSize size, Body body) {
  for (std::size_t i = 0; i < size.width * size.height * size.depth; ++i) {
    body(Offset{std::int64_t(i % size.width), std::int64_t(i / size.width % size.height),
                std::int64_t(i / size.width / size.height)});
  }
}

template <class T>
struct Voxels {
  explicit Voxels(VolumeSize sides, std::size_t count = 1, std::uint64_t seed = 1)
      : size(sides),
        channels(count),
        values(random_values<T>(sides.width * sides.height * sides.depth * count, seed)) {}

  VolumeView<const T> in() const { return {values.data(), size, channels}; }
  VolumeView<T> out() { return {values.data(), size, channels}; }

  T at(Offset place, std::size_t channel, Border border) const {
    const auto x = border_index(place[0], size.width, border);
    const auto y = border_index(place[1], size.height, border);
    const auto z = border_index(place[2], size.depth, border);
    return x && y && z ? values[((*z * size.height + *y) * size.width + *x) * channels + channel] : T{};
  }

  /// `reduce` gets the values at these offsets from each voxel, and the voxel's own.
  template <class Reduce>
  auto map(const std::vector<Offset>& offsets, Border border, Reduce reduce) const {
    std::vector<T> window(offsets.size());
    std::vector<decltype(reduce(window, T{}))> results;
    for_each_place(size, [&](Offset place) {
      for (std::size_t channel = 0; channel < channels; ++channel) {
        window.resize(offsets.size());
        for (std::size_t i = 0; i < offsets.size(); ++i)
          window[i] =
              at({place[0] + offsets[i][0], place[1] + offsets[i][1], place[2] + offsets[i][2]}, channel, border);
        results.push_back(reduce(window, at(place, channel, border)));
      }
    });
    return results;
  }

  VolumeSize size;
  std::size_t channels;
  std::vector<T> values;
};

/// Of a centred box, or of the ball in it with its three middle lines. `sign` −1 turns it round.
inline std::vector<Offset> window_offsets(VolumeSize window, MedianShape shape = MedianShape::rectangle, int sign = 1) {
  const Offset sides{std::int64_t(window.width), std::int64_t(window.height), std::int64_t(window.depth)};
  std::vector<Offset> offsets;
  for_each_place(window, [&](Offset place) {
    double distance = 0;
    int middles = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double off = double(place[axis]) - double(sides[axis] - 1) / 2;
      distance += sides[axis] > 1 ? std::pow(off / std::floor(double(sides[axis]) / 2), 2) : 0;
      middles += std::abs(off) < 1 ? 1 : 0;
      place[axis] = sign * (place[axis] - sides[axis] / 2);
    }
    if (shape == MedianShape::rectangle || distance <= 1 + 1e-12 || middles >= 2) offsets.push_back(place);
  });
  return offsets;
}

template <class T>
std::vector<T> defined_percentile(const Voxels<T>& in, const std::vector<Offset>& offsets, double percentile,
                                  Border border, NanPolicy nan) {
  return in.map(offsets, border, [&](std::vector<T>& window, T own) {
    const bool had_nan = std::erase_if(window, [](T value) { return std::isnan(value); }) > 0;
    if (window.empty() || (had_nan && nan == NanPolicy::propagate) || (std::isnan(own) && nan == NanPolicy::omit))
      return std::numeric_limits<T>::quiet_NaN();
    const auto rank = std::min(std::size_t(double(window.size()) * percentile / 100), window.size() - 1);
    std::ranges::nth_element(window, window.begin() + rank);
    return window[rank];
  });
}

/// The first place where two differ by more than the tolerance, or where only one is NaN; or −1.
template <class A, class B>
std::ptrdiff_t first_difference(const std::vector<A>& a, const std::vector<B>& b, double tolerance = 0) {
  const auto [at, other] = std::ranges::mismatch(a, b, [&](double x, double y) {
    return x == y || std::abs(x - y) <= tolerance || (std::isnan(x) && std::isnan(y));
  });
  return at == a.end() && other == b.end() ? -1 : at - a.begin();
}

}  // namespace sigmill::test
