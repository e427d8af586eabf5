// A result depends on its own window alone, whatever else the data holds and whichever algorithm runs.
#include <algorithm>
#include <limits>

#include "reference.h"

namespace sigmill::test {
namespace {

constexpr float kMissing = std::numeric_limits<float>::quiet_NaN();
constexpr float kEndless = std::numeric_limits<float>::infinity();

/// One for each algorithm. All are weighted means.
std::vector<Kernel> means_of(std::size_t width, std::size_t height) {
  const Kernel gaussian = gaussian_kernel(width, height, 2, 2);
  Kernel general{{width, height}, {}, {}};
  for (std::size_t i = 0; i < width * height; ++i) general.taps.push_back(gaussian.at(i % width, i / width));
  return {box_kernel(width, height), gaussian, general};
}

/// Tries an image and a signal that `spoil` has changed.
template <class Spoil>
void expect_confined(NanPolicy policy, double tolerance, Spoil spoil) {
  for (const std::size_t height : {24, 1}) {
    Picture<float> in = random_picture<float>(height == 1 ? 600 : 60, height, 2, 3);
    for (float& value : in.samples) value = 1 + value / 4;
    spoil(in, height / 2);
    for (const Kernel& kernel : means_of(9, height == 1 ? 1 : 6)) {
      const std::vector<double> expected = filter_by_definition(in, kernel, Border::mirror, policy);
      for_each_way([&](LinearMethod method) {
        const FilterRun run{.method = method, .rules = {.nan = policy}, .signal = height == 1};
        EXPECT_TRUE(agrees(run_filter<float>(in, kernel, run), expected, tolerance));
        EXPECT_TRUE(agrees(run_filter<double>(in, kernel, run), expected, 1e-7));
      });
    }
  }
}

TEST(WindowSums, AnOutlierTouchesOnlyItsOwnWindows) {
  for (const float outlier : {200.F, 1e4F, 3e8F, 1e20F, -3.4e38F}) {
    SCOPED_TRACE(outlier);
    expect_confined(NanPolicy::omit, 2e-5, [&](Picture<float>& in, std::size_t y) { in.at(30, y) = outlier; });
  }
}

TEST(WindowSums, LargeWindowsKeepTheirOwnPrecisionOverAnyRange) {
  const std::function<double(double)> levels[] = {[](double at) { return std::abs(at - 0.3) < 0.004 ? 1e37 : 1; },
                                                  [](double at) { return std::pow(10, -30 * at); },
                                                  [](double at) {
                                                    return at < 0.1 ? 1.7e308 : at < 0.5 ? 0 : at < 0.7 ? 1e-300 : 1;
                                                  }};
  for (const bool signal : {true, false}) {
    const std::size_t width = signal ? 4000 : 260;
    Kernel kernel = signal ? gaussian_kernel(1201, 1, 300, 1) : Kernel{{41, 30}, std::vector(41 * 30, 1.0 / 1300), {}};
    for (const auto& level : levels) {
      Picture<double> in = random_picture<double>(width, signal ? 1 : 5, 1, 7);
      for (std::size_t i = 0; i < in.samples.size(); ++i) {
        in.samples[i] = (0.75 + in.samples[i] / 4) * level(static_cast<double>(i % width) / static_cast<double>(width));
      }
      const std::vector<double> expected = filter_by_definition(in, kernel, Border::mirror);
      for_each_simd_level([&] {
        const auto sums = run_filter<double>(in, kernel, {.method = LinearMethod::fft, .signal = signal});
        for (std::size_t i = 0; i < sums.size(); ++i) ASSERT_NEAR(sums[i], expected[i], 1e-7 * expected[i]) << i;
      });
    }
  }
}

TEST(WindowSums, ARegionOfNoDataValuesDoesNotOverflow) {
  expect_confined(NanPolicy::omit, 2e-6, [](Picture<float>& in, std::size_t y) {
    for (std::size_t x = 0; x < 20; ++x) in.at(x, y) = -3.4e38F;
  });
}

TEST(WindowSums, ALoudChannelDoesNotReachAQuietOne) {
  expect_confined(NanPolicy::omit, 2e-6, [](Picture<float>& in, std::size_t /*y*/) {
    for (std::size_t i = 0; i < in.samples.size(); i += 2) in.samples[i] *= 1e7F;
  });
}

TEST(WindowSums, NanAndInfinitiesFollowEachPolicy) {
  for (const NanPolicy policy : {NanPolicy::omit, NanPolicy::fill, NanPolicy::propagate}) {
    SCOPED_TRACE(static_cast<int>(policy));
    expect_confined(policy, 2e-6, [](Picture<float>& in, std::size_t middle) {
      in.at(1, 0) = kMissing;
      in.at(12, middle) = kEndless;
      in.at(16, middle) = -kEndless;
      in.at(18, middle) = kMissing;
      for (std::size_t y = middle / 2; y <= middle; ++y) {  // A hole larger than the window.
        for (std::size_t x = 30; x < 50; ++x) in.at(x, y, 1) = kMissing;
      }
    });
  }
}

TEST(WindowSums, FillsAGapThatOnlyTheFarTailReaches) {
  Picture<float> in = random_picture<float>(300, 1, 1, 4);
  std::fill_n(&in.at(100, 0), 38, kMissing);
  const Kernel kernel = gaussian_kernel(41, 1, 2, 1);
  for_each_way([&](LinearMethod method) {
    EXPECT_TRUE(agrees(run_filter<float>(in, kernel, {.method = method, .rules = {NanPolicy::fill}, .signal = true}),
                       filter_by_definition(in, kernel, Border::mirror, NanPolicy::fill), 1e-6));
  });
}

TEST(WindowSums, AnInfinityTakesTheSignOfTheTapThatMeetsIt) {
  Picture<float> in = random_picture<float>(20, 10, 2, 5);
  in.at(0, 1) = in.at(9, 5, 1) = kEndless;
  in.at(15, 9) = kMissing;
  const Kernel kernel = matrix_kernel({1, -2, 3, -4, 0, 6}, 3);
  for_each_way([&](LinearMethod method) {
    EXPECT_TRUE(agrees(run_filter<float>(in, kernel, {.method = method}),
                       filter_by_definition(in, kernel, Border::mirror), 1e-6));
  });
}

TEST(WindowSums, SilenceStaysExactlyZero) {
  for (const std::size_t height : {20, 1}) {
    Picture<float> in = random_picture<float>(500, height, 2, 6);
    for (std::size_t y = 0; y < height; ++y) {  // One stretch is exactly a window long.
      std::fill_n(&in.at(100, y), 2 * 9, 0.F);
      for (std::size_t x = 300; x < 400; ++x) in.at(x, y, 1) = 0;
    }
    for (const Kernel& kernel : means_of(9, std::min<std::size_t>(height, 5))) {
      const std::vector<double> expected = filter_by_definition(in, kernel, Border::mirror);
      for_each_way([&](LinearMethod method) {
        const auto got =
            run_filter<float>(in, kernel, {.method = method, .rules = {.error_scale = 1}, .signal = height == 1});
        EXPECT_TRUE(agrees(got, expected, 2e-6));
        EXPECT_TRUE(std::ranges::equal(got, expected, [](float a, double b) { return b != 0 || a == 0; }));
      });
    }
  }
}

TEST(WindowSums, AnIntegerMeanRoundsAsItsExactSumDoes) {
  Picture<std::uint16_t> in = random_picture<std::uint16_t>(130, 60, 1, 7);
  for (const std::size_t size : {2, 15, 16, 33}) {
    const std::vector<double> sums =
        filter_by_definition(in, {{size, size}, std::vector<double>(size * size, 1), {}}, Border::mirror);
    const auto rounds_alike = [&](float mean, double sum) {
      return std::nearbyint(mean) == std::nearbyint(sum / static_cast<double>(size * size));
    };
    for_each_simd_level([&] {
      const auto means = run_filter<float>(in, box_kernel(size, size), {.rules = {.integer_bits = 16}});
      EXPECT_TRUE(std::ranges::equal(means, sums, rounds_alike)) << size;
    });
  }
}

TEST(Alpha, HiddenColourDoesNotBleed) {
  Picture<std::uint8_t> in{40, 12, 2};
  for (std::size_t i = 0; i < in.width * in.height; ++i) {
    const bool opaque = i % in.width < 15;
    in.samples[2 * i] = opaque ? 60 : 255;
    in.samples[2 * i + 1] = opaque ? 255 : 0;
  }
  for (const Kernel& kernel : means_of(9, 5)) {
    std::vector<double> expected = filter_by_definition(in, kernel, Border::mirror);
    for (std::size_t i = 0; i < expected.size(); i += 2) expected[i] = expected[i + 1] > 0 ? 60 : 0;
    for_each_way([&](LinearMethod method) {
      EXPECT_TRUE(agrees(run_filter<float>(in, kernel, {.method = method, .alpha = 1}), expected, 1e-6));
    });
  }
}

TEST(Alpha, AKernelsGainDoesNotChangeOpacity) {
  const Picture<std::uint8_t> opaque{3, 1, 2, {10, 255, 20, 255, 40, 255}};
  const Picture<std::uint8_t> varied{3, 1, 2, {10, 100, 20, 200, 40, 100}};
  const Kernel edges = matrix_kernel({-1, 0, 1}, 3);
  EXPECT_TRUE(agrees(run_filter<float>(opaque, edges, {.alpha = 1}), {0, 255, 30, 255, 0, 255}, 1e-6));
  EXPECT_TRUE(agrees(run_filter<float>(varied, edges, {.alpha = 1}), {0, 100, 15, 200, 0, 100}, 1e-6));
  EXPECT_TRUE(
      agrees(run_filter<float>(varied, matrix_kernel({2}, 1), {.alpha = 1}), {20, 100, 40, 200, 80, 100}, 1e-6));
}

}  // namespace
}  // namespace sigmill::test
