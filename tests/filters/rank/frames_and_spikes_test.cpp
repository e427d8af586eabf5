// Medians through frames, and the Hampel filter, against sorting.
#include <cmath>
#include <random>

#include "filters/rank/frame_median.h"
#include "filters/rank/hampel.h"
#include "rank_oracle.h"

namespace sigmill::test {
namespace {

/// With many ties, the type's extremes, and for floats NaN and infinities.
template <class T>
std::vector<T> awkward_samples(std::size_t count, std::size_t seed) {
  using Limits = std::numeric_limits<T>;
  const T extremes[] = {Limits::lowest(), Limits::max(), Limits::quiet_NaN(), Limits::infinity(),
                        T(-Limits::quiet_NaN())};
  std::mt19937 random(seed);
  std::vector<T> samples(count);
  for (T& sample : samples) {
    const double usual = std::is_integral_v<T> ? double(random() % 20) : double(random() % 40) / 3 - 5;
    sample = random() % 8 == 0 ? extremes[random() % 5] : static_cast<T>(usual);
  }
  return samples;
}

std::vector<double> sorted_numbers(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  std::ranges::sort(values);
  return values;
}

template <class T>
class FramesAndSpikes : public ::testing::Test {};
using RankedTypes = ::testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(FramesAndSpikes, RankedTypes, );

TYPED_TEST(FramesAndSpikes, TheMedianOfFramesIsTheMeanOfTheSortedMiddles) {
  for_each_simd_level([] {
    for (const std::size_t frames : {1, 2, 3, 4, 7, 50, 300, 33000}) {
      for (const std::size_t count : {1, 15, 33, 64, 131}) {
        if (frames * count > 40000) continue;
        const auto samples = awkward_samples<TypeParam>(frames * count, frames + count);
        std::vector<double> medians(count);
        median_of_frames<TypeParam, double>(samples, medians);
        for (std::size_t i = 0; i < count; ++i) {
          std::vector<double> pile;
          for (std::size_t at = i; at < samples.size(); at += count) pile.push_back(samples[at]);
          pile = sorted_numbers(pile);
          const double expected = pile.empty() ? NAN : pile[(pile.size() - 1) / 2] / 2 + pile[pile.size() / 2] / 2;
          ASSERT_THAT(medians[i], ::testing::NanSensitiveDoubleEq(expected)) << frames << " frames, sample " << i;
        }
      }
    }
  });
}

TEST(Frames, TheMeanLeavesOutNan) {
  for_each_simd_level([] {
    std::vector<float> means(3);
    mean_of_frames<float, float>(std::vector<float>{1, NAN, NAN, 2, 5, NAN, 6, 6, NAN}, means);
    EXPECT_THAT(means, ::testing::ElementsAre(3, 5.5, ::testing::IsNan()));
  });
}

TYPED_TEST(FramesAndSpikes, CountingFindsTheSpikesThatTheMadDoes) {
  for_each_simd_level([] {
    for (const auto& [across, width] : {std::pair<std::size_t, std::size_t>{1, 1}, {3, 7}, {4, 9}, {5, 2}}) {
      constexpr std::size_t kRows = 11;
      constexpr std::size_t kChannels = 2;
      const Hampel filter{.width = across, .height = 6, .threshold = 1.5, .floor = 2};
      const auto in = awkward_samples<TypeParam>((kRows + filter.height - 1) * width * kChannels, width);
      std::vector<TypeParam> medians;
      std::vector<double> expected;
      std::uint64_t spikes = 0;
      for (std::size_t i = 0; i < kRows * width * kChannels; ++i) {
        std::vector<double> window;
        for (std::size_t k = 0; k < across * filter.height; ++k) {
          const auto x = static_cast<std::int64_t>(i / kChannels % width + k % across - across / 2);
          const std::size_t y = i / kChannels / width + k / across;
          window.push_back(in[(y * width + *border_index(x, width, Border::mirror)) * kChannels + i % kChannels]);
        }
        window = sorted_numbers(window);
        const double median = window.at(window.size() / 2);
        for (double& value : window) value = std::abs(value - median);
        const double own = in[i + filter.height / 2 * width * kChannels];
        const bool spike =
            std::isfinite(median) &&
            std::abs(own - median) > std::max(2.0, 1.5 * 1.4826 * sorted_numbers(window)[window.size() / 2]);
        medians.push_back(static_cast<TypeParam>(median));
        expected.push_back(spike ? median : own);
        spikes += spike ? 1 : 0;
      }
      EXPECT_EQ(replace_spikes<TypeParam>(filter, in, {medians.data(), width, kRows, kChannels}), spikes);
      EXPECT_THAT(std::vector<double>(medians.begin(), medians.end()),
                  ::testing::Pointwise(::testing::NanSensitiveDoubleEq(), expected));
    }
  });
}

TYPED_TEST(FramesAndSpikes, LongWindowsFindTheSpikesThatTheMadDoes) {
  constexpr std::size_t kChannels = 2;
  for (int texture = 0; texture < kTextures; ++texture) {
    const std::size_t frames = texture == 0 ? 1700 : 150;  // The first has two stretches.
    const Hampel filter{.height = 400U + texture, .threshold = texture % 3 * 0.4};
    const auto in = textured_values<TypeParam>(Texture(texture), (frames + filter.height - 1) * kChannels, texture);
    std::vector<TypeParam> medians;
    std::vector<TypeParam> expected;
    std::uint64_t spikes = 0;
    for (std::size_t i = 0; i < frames * kChannels; ++i) {
      std::vector<double> window(filter.height);
      for (std::size_t k = 0; k < filter.height; ++k) window[k] = in[i + k * kChannels];
      std::erase_if(window, [](double value) { return std::isnan(value); });
      const auto middle = [&] {
        std::ranges::nth_element(window, window.begin() + std::ssize(window) / 2);
        return window[window.size() / 2];
      };
      const double median = middle();
      for (double& value : window) value = std::isfinite(median) ? std::abs(value - median) : INFINITY;
      const TypeParam own = in[i + filter.height / 2 * kChannels];
      const bool spike = std::abs(own - median) > filter.threshold * 1.4826 * middle();
      medians.push_back(static_cast<TypeParam>(median));
      expected.push_back(spike ? medians.back() : own);
      spikes += spike ? 1 : 0;
    }
    EXPECT_EQ(replace_spikes<TypeParam>(filter, in, {medians.data(), 1, frames, kChannels}), spikes) << texture;
    EXPECT_TRUE(same_bytes(medians, expected)) << texture;
  }
}

}  // namespace
}  // namespace sigmill::test
