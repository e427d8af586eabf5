// Sorting networks against a sort of each window: every small shape, and every way a row can end inside a vector.
#include "filters/rank/network.h"

#include "filters/rank/rank_filter.h"
#include "rank_oracle.h"

namespace sigmill::test {
namespace {

/// Each row is an allocation of its own, so that a sanitizer sees a read past either end, and the output has a margin
/// that must stay as it was.
template <class T>
void expect_networks_equal_sort(ImageView<const T> image, const RankWindow& window, Border border) {
  const std::size_t count = image.width * image.channels;
  std::vector<std::vector<T>> rows;
  std::vector<T> expected = filter_by_sorting(image, window, border);
  for (std::size_t y = 0; y < image.height; ++y) {
    rows.emplace_back(image.row(y), image.row(y) + count);
    expected.insert(expected.begin() + y * (count + 1) + count, T{7});
  }
  const auto padded =
      pad_rows<T>(image.width, image.channels, image.height, -std::int64_t(window.above()),
                  image.height + window.below(), border, [&](std::int64_t y) { return rows[y].data(); });
  for_each_simd_level([&] {
    const RankFilter<T> filter(window);
    const bool extreme = window.shape == WindowShape::square && std::abs(window.percentile - 50) == 50;
    EXPECT_EQ(filter.method_name() == "sorting networks", !extreme);
    std::vector<T> out(expected.size(), T{7});
    filter.filter_image(padded.view(), border, {out.data(), image.width, image.height, image.channels, count + 1});
    EXPECT_TRUE(same_bytes(out, expected)) << window.width << "x" << window.height << " on " << image.width << "x"
                                           << image.height << "x" << image.channels;
  });
}

/// `trial` picks the texture, the border and the seed.
template <class T>
void expect_networks_equal_sort(ImageView<const T> shape, const RankWindow& window, std::size_t trial) {
  const auto values =
      textured_values<T>(Texture(trial % kTextures), shape.width * shape.height * shape.channels, trial);
  shape.data = values.data();
  expect_networks_equal_sort(shape, window, Border(trial % 4));
}

template <class T>
class NetworksOf : public testing::Test {};
using NetworkTypes = testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(NetworksOf, NetworkTypes, );

TYPED_TEST(NetworksOf, RowsMayEndAnywhereAroundAVector) {
  std::size_t trial = 0;
  for (const std::size_t bytes : {16, 32, 64, 96, 128, 256, 512}) {
    for (std::size_t width = bytes / sizeof(TypeParam) - 1; width <= bytes / sizeof(TypeParam) + 3; ++width, ++trial) {
      expect_networks_equal_sort<TypeParam>({nullptr, width, 3}, {3, 3}, trial);
      expect_networks_equal_sort<TypeParam>({nullptr, width, 9}, {5, 5}, trial);
      expect_networks_equal_sort<TypeParam>({nullptr, width, 2}, {4, 2}, trial);
    }
  }
}

TYPED_TEST(NetworksOf, ChannelsStayApartAtAnyHeight) {
  std::size_t trial = 0;
  for (const std::size_t channels : {2, 3, 4, 8, 9}) {
    for (const std::size_t size : {3, 4, 5}) {
      const std::size_t heights[] = {1, 7, 8, 9, 67};
      const std::size_t width = 200 / sizeof(TypeParam) / channels;
      expect_networks_equal_sort<TypeParam>({nullptr, width, heights[++trial % 5], channels}, {size, size},
                                            channels * size);
    }
  }
}

TYPED_TEST(NetworksOf, LargerWindowsEqualASort) {
  for (const std::size_t size : {7, 9, 12, sizeof(TypeParam) == 1 || sizeof(TypeParam) == 8 ? 13 : 15}) {
    expect_networks_equal_sort<TypeParam>({nullptr, 9, 66}, {size, size}, kTextures * size);
  }
  expect_networks_equal_sort<TypeParam>({nullptr, 70, 3}, {63, 2}, 0);
  expect_networks_equal_sort<TypeParam>({nullptr, 3, 70}, {2, 63}, 0);
}

TEST(Networks, EverySmallShapeAndRankEqualsASort) {
  std::size_t trial = 0;
  for (std::size_t height = 1; height <= 9; ++height) {
    for (std::size_t width = 1; width <= 7; ++width) {
      for (const WindowShape shape : {WindowShape::square, WindowShape::disk}) {
        const double percentiles[] = {50, 0, 100, 20, 85};
        const RankWindow window = {width, height, shape, percentiles[++trial % 5]};
        expect_networks_equal_sort<std::uint16_t>({nullptr, 9, 18}, window, kTextures * trial);
      }
    }
  }
}

TEST(Networks, ALoneNanIsSeenWhereverItLies) {
  constexpr std::size_t kWidth = 70;
  constexpr std::size_t kHeight = 9;
  for (std::size_t x = 0; x < kWidth; ++x) {
    auto values = random_values<float>(kWidth * kHeight, x);
    values[x % kHeight * kWidth + x] = x % 2 == 0 ? NAN : -NAN;
    const std::size_t size = 3 + x % 3;
    const RankWindow window = {.width = size, .height = size, .nan = NanPolicy::propagate};
    expect_networks_equal_sort<float>({values.data(), kWidth, kHeight}, window, Border(x % 4));
  }
}

TEST(Networks, PatchesOfNegativeFloatsAreOrderedAmongPositiveOnes) {
  constexpr std::size_t kWidth = 900;
  constexpr std::size_t kHeight = 9;
  for (std::size_t first = 0; first < 40; first += 3) {
    auto values = random_values<float>(kWidth * kHeight, first);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const bool in_patch = (i % kWidth + first) % 290 < 3 && (i / kWidth + first) % 7 < 3;
      values[i] = std::copysign(i % 5 == 0 ? 0 : values[i], in_patch ? -1.0F : 1.0F);
    }
    expect_networks_equal_sort<float>({values.data(), kWidth, kHeight}, {3, 3}, Border::mirror);
  }
}

TEST(Networks, NeighboursShareMostOfTheirWork) {
  constexpr std::size_t kResults = 32;
  const auto operations_per_result = [](std::size_t size) {
    std::size_t operations = 0;
    for (const auto& step :
         rank::NetworkBuilder::build(RankWindow{size, size}.runs(), size * size / 2, kResults).steps) {
      operations += step.kind == rank::StepKind::exchange ? 2 : step.kind < rank::StepKind::load;
    }
    return operations / kResults;
  };
  EXPECT_LE(operations_per_result(3), 20);
  EXPECT_LE(operations_per_result(5), 70);
  EXPECT_LE(operations_per_result(7), 160);
  EXPECT_LE(operations_per_result(15), 750);
}

}  // namespace
}  // namespace sigmill::test
