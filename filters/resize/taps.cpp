#include "filters/resize/taps.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "filters/core/rows.h"

namespace sigmill {
namespace {

double half_width_of(ResizeFilter filter) {
  return filter == ResizeFilter::lanczos ? 3 : filter == ResizeFilter::linear ? 1 : 0.5;
}

double weight_at(ResizeFilter filter, double distance) {
  if (filter == ResizeFilter::area) return distance > -0.5 && distance <= 0.5 ? 1 : 0;
  if (filter == ResizeFilter::linear) return std::max(1 - std::abs(distance), 0.0);
  const double angle = std::numbers::pi * distance;
  return angle == 0 ? 1 : std::abs(distance) >= 3 ? 0 : 3 * std::sin(angle) * std::sin(angle / 3) / (angle * angle);
}

/// The cubic spline through 1 at 0, and 0 at all other integers: a sum of B-splines whose heights fall geometrically
/// (Unser 1999).
double cardinal_spline(double at) {
  double sum = 0;
  for (int step = -1; step <= 2; ++step) {
    const double knot = std::floor(at) + step;
    const double distance = std::abs(at - knot);
    const double b_spline =
        distance < 1 ? 2.0 / 3 - distance * distance * (1 - distance / 2) : std::pow(2 - distance, 3) / 6;
    sum += std::numbers::sqrt3 * std::pow(std::numbers::sqrt3 - 2, std::abs(knot)) * b_spline;
  }
  return sum;
}

}  // namespace

TapWindow Resizing::window(std::int64_t output) const {
  if (filter == ResizeFilter::nearest || inputs == outputs) return {(2 * output + 1) * inputs / (2 * outputs), 1};
  const double stride = static_cast<double>(inputs) / static_cast<double>(outputs);
  const double middle = (static_cast<double>(output) + 0.5) * stride;
  const double reach = half_width_of(filter) * std::max(stride, 1.0);
  const auto first = std::clamp<std::int64_t>(std::llround(middle - reach), 0, inputs - 1);
  return {first, std::clamp<std::int64_t>(std::llround(middle + reach), first + 1, inputs) - first};
}

template <class T>
Taps<T> Resizing::taps(std::int64_t begin, std::int64_t end) const {
  const double stride = static_cast<double>(inputs) / static_cast<double>(outputs);
  const double narrowing = 1 / std::max(stride, 1.0);
  Taps<T> taps;
  taps.windows.reserve(end - begin);
  std::vector<double> weights;
  for (std::int64_t output = begin; output < end; ++output) {
    TapWindow& own = taps.windows.emplace_back(window(output));
    own.offset = taps.weights.size();
    const double middle = (static_cast<double>(output) + 0.5) * stride;
    weights.assign(own.count, 1);
    double sum = own.count == 1 ? 1 : 0;
    for (std::int64_t tap = 0; own.count > 1 && tap < own.count; ++tap) {
      weights[tap] = weight_at(filter, (static_cast<double>(own.first + tap) - middle + 0.5) * narrowing);
      sum += weights[tap];
    }
    for (const double weight : weights) taps.weights.push_back(static_cast<T>(weight / sum));
  }
  return taps;
}

template <class T>
Taps<T> Shifting::taps(std::int64_t begin, std::int64_t end) const {
  const auto whole = static_cast<std::int64_t>(std::floor(-shift));
  const double fraction = -shift - static_cast<double>(whole);
  const std::int64_t reach = cubic ? kReach<T> : 1;
  // The inner windows share these weights, which start reach − 1 before the source. A lone 1 follows.
  Taps<T> taps;
  for (std::int64_t tap = 1 - reach; tap <= reach; ++tap) {
    const double distance = fraction - static_cast<double>(tap);
    taps.weights.push_back(static_cast<T>(cubic ? cardinal_spline(distance) : 1 - std::abs(distance)));
  }
  taps.weights.push_back(1);
  for (std::int64_t output = begin; output < end; ++output) {
    const std::int64_t first = output + whole + 1 - reach;
    if (fraction == 0 || is_outside(output)) {
      taps.windows.push_back({std::clamp<std::int64_t>(output + whole, 0, size - 1), 1, std::size_t(2 * reach)});
    } else if (first >= 0 && first + 2 * reach <= size) {
      taps.windows.push_back({first, 2 * reach, 0});
    } else {
      // What mirroring brings in lies no further from the source than the tap that asks for it.
      const std::int64_t low = std::max<std::int64_t>(first, 0);
      const TapWindow own{low, std::min(first + 2 * reach, size) - low, taps.weights.size()};
      taps.windows.push_back(own);
      taps.weights.resize(own.offset + own.count);
      for (std::int64_t tap = 0; tap < 2 * reach; ++tap) {
        taps.weights[own.offset + (*border_index(first + tap, size, Border::mirror) - low)] += taps.weights[tap];
      }
    }
  }
  return taps;
}

template Taps<float> Resizing::taps(std::int64_t, std::int64_t) const;
template Taps<double> Resizing::taps(std::int64_t, std::int64_t) const;
template Taps<float> Shifting::taps(std::int64_t, std::int64_t) const;
template Taps<double> Shifting::taps(std::int64_t, std::int64_t) const;

}  // namespace sigmill
