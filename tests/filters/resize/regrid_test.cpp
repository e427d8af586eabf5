#include "filters/resize/regrid.h"

#include <cmath>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

template <class In, class T>
void expect_weighted_sums(const Resizing& across, const Resizing& down, std::size_t channels) {
  std::vector<In> in = random_values<In>(across.inputs * down.inputs * channels, across.inputs);
  if constexpr (std::is_floating_point_v<In>) in[in.size() / 2] = NAN;
  const ImageView<const In> image{in.data(), std::size_t(across.inputs), std::size_t(down.inputs), channels};
  const GridTaps<T> xs = across.taps<T>(0, across.outputs);
  const GridTaps<T> ys = down.taps<T>(0, down.outputs);
  std::vector<double> expected;
  for (const TapWindow& y : ys.windows) {
    for (std::size_t sample = 0; sample < across.outputs * channels; ++sample) {
      const TapWindow& x = xs.windows[sample / channels];
      double& sum = expected.emplace_back();
      for (std::int64_t j = 0; j < y.count; ++j) {
        for (std::int64_t i = 0; i < x.count; ++i) {
          sum += double(ys.weights[y.offset + j]) * xs.weights[x.offset + i] *
                 image.row(y.first + j)[(x.first + i) * channels + sample % channels];
        }
      }
    }
  }
  const double slack =
      20 * std::numeric_limits<T>::epsilon() * (std::is_integral_v<In> ? double(std::numeric_limits<In>::max()) : 1);
  for_each_simd_level([&] {
    std::vector<T> out(expected.size());
    regrid(pad_rows(image, 0, 0, Border::zero).view(), 0, ys, xs,
           ImageView<T>{out.data(), std::size_t(across.outputs), std::size_t(down.outputs), channels});
    for (std::size_t at = 0; at < out.size(); ++at) {
      ASSERT_TRUE(std::isnan(expected[at]) ? std::isnan(out[at]) : std::abs(out[at] - expected[at]) <= slack) << at;
    }
  });
}

TEST(Regrid, EqualsTheWeightedSumsAroundEveryEdge) {
  const std::int64_t sides[][4] = {{1, 3, 1, 2}, {63, 65, 20, 15}, {64, 17, 30, 16}, {65, 64, 9, 17}, {130, 7, 40, 33}};
  for (const auto& [width, to_width, height, to_height] : sides) {
    const Resizing across{ResizeFilter::lanczos, width, to_width};
    const Resizing down{ResizeFilter::linear, height, to_height};
    expect_weighted_sums<std::uint8_t, float>(across, down, 3);
    expect_weighted_sums<std::uint16_t, float>(across, down, 1);
    expect_weighted_sums<std::uint8_t, double>(across, down, 1);
    expect_weighted_sums<std::uint16_t, double>(across, down, 1);
    expect_weighted_sums<float, float>(across, down, 1);
    expect_weighted_sums<double, double>(across, down, 2);
  }
}

TEST(Shifting, ItsSplineFollowsACubic) {
  const auto cubic = [](double x) { return 1 + x / 9 - x * x / 70 + x * x * x / 5000; };
  const GridTaps<double> taps = Shifting{100, 2.3}.taps<double>(50, 51);
  double sum = 0;
  for (std::int64_t tap = 0; tap < taps.windows[0].count; ++tap)
    sum += taps.weights[tap] * cubic(double(taps.windows[0].first + tap));
  EXPECT_NEAR(sum, cubic(50 - 2.3), 1e-12);
}

}  // namespace
}  // namespace sigmill::test
