// The slow, obvious twin of selection and the rank filter, and data that is hard for them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "filters/core/rows.h"
#include "filters/rank/rank_window.h"
#include "tests/support/testing.h"

namespace sigmill::test {

/// Numbers in order, −0 before +0, and NaN last.
template <class T>
bool ranks_before(T a, T b) {
  if (std::isnan(a) || std::isnan(b)) return !std::isnan(a);
  return a < b || (a == b && std::signbit(a) && !std::signbit(b));
}

template <class T>
testing::AssertionResult same_bytes(const std::vector<T>& actual, const std::vector<T>& expected) {
  if (actual.size() != expected.size()) return testing::AssertionFailure() << "the sizes differ";
  const auto* ours = reinterpret_cast<const char*>(actual.data());
  const auto* theirs = reinterpret_cast<const char*>(expected.data());
  const std::size_t i = (std::mismatch(ours, ours + actual.size() * sizeof(T), theirs).first - ours) / sizeof(T);
  if (i == actual.size()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "value " << i << " is " << +actual[i] << ", not " << +expected[i];
}

enum class Texture { random, constant, rising, falling, two_valued, extremes, gaps };
inline constexpr int kTextures = 7;

/// Extremes are zeros of both signs, infinities and the ends of the range. Gaps are lone NaNs and runs of them.
template <class T>
std::vector<T> textured_values(Texture texture, std::size_t count, std::uint64_t seed) {
  using Limits = std::numeric_limits<T>;
  const T extremes[] = {T(0),          T(-0.0),          Limits::infinity(),  T(-Limits::infinity()),
                        Limits::max(), Limits::lowest(), Limits::denorm_min()};
  std::vector<T> values = random_values<T>(count, seed);
  const auto dice = random_values<std::uint16_t>(count, seed + 1);
  if (texture == Texture::rising) std::sort(values.begin(), values.end());
  if (texture == Texture::falling) std::sort(values.rbegin(), values.rend());
  for (std::size_t i = 0; i < count; ++i) {
    if (texture == Texture::constant) values[i] = values[0];
    if (texture == Texture::two_valued) values[i] = T(dice[i] % 2);
    if (texture == Texture::extremes) values[i] = extremes[dice[i] % std::size(extremes)];
    if (texture == Texture::gaps && (dice[i] % 16 == 0 || dice[i / 24] % 4 == 0)) values[i] = Limits::quiet_NaN();
  }
  return values;
}

/// The result for a sample `own` whose window holds `values`.
template <class T>
T pick_by_sorting(std::vector<T> values, T own, const RankWindow& window) {
  if (window.nan == NanPolicy::omit && std::isnan(own)) return own;
  const std::size_t nans = std::erase_if(values, [](T value) { return std::isnan(value); });
  if (values.empty() || (nans > 0 && window.nan == NanPolicy::propagate)) return std::numeric_limits<T>::quiet_NaN();
  std::sort(values.begin(), values.end(), [](T a, T b) { return ranks_before(a, b); });
  if (window.percentile == 100) return values.back();
  return values[static_cast<std::size_t>(static_cast<double>(values.size()) * window.percentile / 100)];
}

/// Sorts each window. A signal is an image of one row.
template <class T>
std::vector<T> filter_by_sorting(ImageView<const T> image, const RankWindow& window, Border border) {
  using Index = std::int64_t;
  const std::vector<WindowRun> runs = window.runs();
  const auto back = static_cast<Index>(window.trailing ? window.width - 1 : window.width / 2);
  std::vector<T> result;
  for (std::size_t y = 0; y < image.height; ++y) {
    for (std::size_t sample = 0; sample < image.width * image.channels; ++sample) {
      std::vector<T> values;
      for (std::size_t j = 0; j < window.height; ++j) {
        const auto row = border_index(Index(y + j) - Index(window.height / 2), Index(image.height), border);
        for (std::size_t i = runs[j].first; i < runs[j].first + runs[j].length; ++i) {
          const Index x = Index(sample / image.channels + i) - back;
          if (window.trailing && x < 0) continue;
          const auto column = border_index(x, Index(image.width), border);
          values.push_back(row && column ? image.row(*row)[*column * image.channels + sample % image.channels] : T{});
        }
      }
      result.push_back(pick_by_sorting(std::move(values), image.row(y)[sample], window));
    }
  }
  return result;
}

}  // namespace sigmill::test
