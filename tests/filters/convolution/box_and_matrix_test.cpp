// The mean, and kernels that are not separable, around the edges of their vectors, blocks and tiles.
#include <sigmill/filters/convolution.h>

#include <algorithm>
#include <limits>

#include "reference.h"

namespace sigmill::test {
namespace {

constexpr Border kEveryBorder[] = {Border::mirror, Border::reflect, Border::nearest, Border::zero};

/// Sums of integers are exact here.
template <class In>
std::vector<double> true_means(const Picture<In>& in, std::size_t width, std::size_t height, Border border) {
  Picture<double> across{in.width, in.height, in.channels,
                         filter_by_definition(in, {{width, 1}, std::vector<double>(width, 1), {}}, border)};
  std::vector<double> means = filter_by_definition(across, {{1, height}, std::vector<double>(height, 1), {}}, border);
  for (double& mean : means) mean /= static_cast<double>(width * height);
  return means;
}

template <class Out, class In>
std::vector<Out> filtered_by(const ImageFilter& filter, const Picture<In>& in) {
  std::vector<Out> out(in.samples.size());
  filter.apply(ImageView<const In>{in.samples.data(), in.width, in.height, in.channels},
               ImageView<Out>{out.data(), in.width, in.height, in.channels});
  return out;
}

template <class In>
void expect_true_means(const Picture<In>& in, std::size_t width, std::size_t height, Border border) {
  SCOPED_TRACE(testing::Message() << width << "x" << height << " on " << in.width << "x" << in.height);
  const std::vector<double> expected = true_means(in, width, height, border);
  const ImageFilter filter = ImageFilter::mean(width, height, {border, ConvolutionMethod::direct});
  for_each_simd_level([&] {
    const std::vector<float> means = filtered_by<float>(filter, in);
    EXPECT_TRUE(agrees(means, expected, 1e-6));
    if constexpr (std::is_integral_v<In>) {
      const auto rounded = [](double mean) { return std::nearbyint(mean); };
      EXPECT_TRUE(std::ranges::equal(means, expected, {}, rounded, rounded));
      EXPECT_TRUE(std::ranges::equal(filtered_by<In>(filter, in), expected, {}, {}, rounded));
    }
  });
}

template <class In>
void expect_true_means_of_every_shape() {
  for (std::size_t width = 1; width <= 36; ++width) {
    const auto in = random_picture<In>(1 + width * 11 % 71, 1 + width * 5 % 23, 1 + width % 5, width);
    expect_true_means(in, width, 1 + width * 3 % 19, kEveryBorder[width % 4]);
  }
  for (const Border border : kEveryBorder) {
    expect_true_means(random_picture<In>(2050, 2, 1, 1), 12, 2, border);  // The last tile is narrower than the margin.
    expect_true_means(random_picture<In>(9, 140, 1, 2), 117, 9, border);
  }
  expect_true_means(random_picture<In>(50, 3, 2, 3), 1030, 2, Border::mirror);
}

TEST(Mean, EqualsTheDefinitionForEveryShapeAndDepth) {
  expect_true_means_of_every_shape<std::uint8_t>();
  expect_true_means_of_every_shape<std::uint16_t>();
  expect_true_means_of_every_shape<float>();
}

TEST(Mean, SmallWindowsEqualTheDefinitionAroundEveryVectorEdge) {
  for (std::size_t width = 62; width < 132; width += 3) {
    const std::size_t size = 3 + width % 2 * 2;
    const Border border = kEveryBorder[width / 2 % 4];
    expect_true_means(random_picture<float>(width, 1 + width % 11, 1 + width % 5 / 2, width), size, size, border);
    expect_true_means(random_picture<std::uint8_t>(width, 1 + width % 11, 1 + width % 5 / 2, width), size, size,
                      border);
    auto deep = random_picture<std::uint16_t>(width, 1 + width % 11, 1 + width % 5 / 2, width);
    expect_true_means(deep, size, size, border);
    for (std::uint16_t& sample : deep.samples) sample |= 0xFFF0;  // The largest sums have the least room for rounding.
    expect_true_means(deep, size, size, border);
  }
}

/// A ramp of bytes takes a window's sum through each value that it can have.
TEST(Mean, OfBytesRoundsEverySumOfASmallWindow) {
  for (const auto& [width, height] : {std::pair{1, 3}, {3, 3}, {5, 5}, {7, 3}, {9, 9}, {11, 11}}) {
    const auto area = static_cast<std::size_t>(width) * height;
    Picture<std::uint8_t> in{256 * area, static_cast<std::size_t>(height), 1};
    for (std::size_t y = 0; y < in.height; ++y) {
      for (std::size_t x = 0; x < in.width; ++x)
        in.at(x, y) = static_cast<std::uint8_t>(std::min<std::size_t>((x + y * width) / area, 255));
    }
    std::vector<std::uint8_t> expected(in.width - width + 1);
    for (std::size_t x = 0; x < expected.size(); ++x) {
      std::size_t sum = 0;
      for (std::size_t i = 0; i < area; ++i) sum += in.at(x + i % width, i / width);
      expected[x] = static_cast<std::uint8_t>((2 * sum + area) / (2 * area));
    }
    for_each_simd_level([&, size = std::pair{width, height}] {
      const auto filter = ImageFilter::mean(size.first, size.second, {.method = ConvolutionMethod::direct});
      const std::vector<std::uint8_t> means = filtered_by<std::uint8_t>(filter, in);
      EXPECT_TRUE(std::equal(expected.begin(), expected.end(), &means[in.height / 2 * in.width + size.first / 2]))
          << area;
    });
  }
}

TEST(Mean, RoundsSumsOnAndBesideATieAndAtTheLimitOf31Bits) {
  for (const int low : {0, 40'001, 65'534}) {
    Picture<std::uint16_t> in{40, 30, 1};
    for (std::size_t i = 0; i < in.samples.size(); ++i) {
      in.samples[i] = static_cast<std::uint16_t>(low + (i + i / in.width) % 2);
    }
    for (const std::size_t size : {7, 8, 16, 31, 180, 181, 183}) expect_true_means(in, size, size, Border::mirror);
  }
}

TEST(MatrixKernel, EqualsTheDefinitionForEveryShape) {
  for (std::size_t height = 2; height <= 16; ++height) {
    const std::size_t width = 2 + height % 5;
    const auto in = random_picture<float>(1 + height * 13 % 70, 1 + height * 7 % 37, 1 + height % 3, height);
    const Kernel kernel = matrix_kernel(random_values<double>(width * height, height), width);
    const Border border = kEveryBorder[height % 4];
    const std::vector<double> expected = filter_by_definition(in, kernel, border);
    for_each_way([&](LinearMethod method) {
      EXPECT_TRUE(agrees(run_filter<float>(in, kernel, {method, border}), expected, 1e-5)) << height;
      EXPECT_TRUE(agrees(run_filter<double>(in, kernel, {method, border}), expected, 1e-13)) << height;
    });
  }
}

TEST(MeanAndMatrix, OnesStayOneOutsideTheWindowsOfAWildPixel) {
  using enum ConvolutionMethod;
  for (const std::size_t size : {5, 15}) {
    std::vector<double> taps(size * size, 1 / static_cast<double>(size * size));
    taps[1] += std::exchange(taps[0], 0);
    for (const float wild : {3e8F, -3.4e38F, std::numeric_limits<float>::quiet_NaN()}) {
      Picture<float> in{70, 40, 1, std::vector<float>(2800, 1)};
      in.at(30, 20) = wild;
      for (const ConvolutionMethod method : {automatic, direct, fft}) {
        for (const ImageFilter& filter : {ImageFilter::mean(size, size, {.method = method}),
                                          ImageFilter::convolution({taps.data(), size, size}, {.method = method})}) {
          Picture<float> out{in.width, in.height, 1, filtered_by<float>(filter, in)};
          for (std::size_t y = 0; y < size; ++y) std::fill_n(&out.at(30 - size / 2, 20 - size / 2 + y), size, 1.F);
          EXPECT_TRUE(agrees(out.samples, std::vector<double>(out.samples.size(), 1), 1e-4)) << size << " " << wild;
        }
      }
    }
  }
}

}  // namespace
}  // namespace sigmill::test
