// Column histograms and sorted tiles against a sort of each window, and the sort of a tile against its definition.
#include "filters/rank/ordinal.h"
#include "filters/rank/rank_filter.h"
#include "rank_oracle.h"

namespace sigmill::test {
namespace {

template <class T>
T pick_in_tile(ImageView<const T> tile, const RankWindow& window, std::size_t x, std::size_t y) {
  std::vector<T> values;
  for (const WindowRun run : window.runs()) {
    const T* first = tile.row(y++) + x + run.first;
    values.insert(values.end(), first, first + run.length);
  }
  return pick_by_sorting(std::move(values), T{}, window);
}

/// Windows inherit their counts from their neighbours, so where sorting all would be slow, an even spread of them that
/// ends with the last shows a fault in any.
template <class T>
void expect_tile_equals_sort(const rank::TileMethod<T>& method, const RankWindow& window, rank::TileSize results,
                             Texture texture) {
  constexpr std::size_t kSortedValues = 40'000;
  ImageView<const T> tile = {nullptr, results.width + window.width - 1, results.height + window.height - 1};
  const auto values = textured_values<T>(texture, tile.width * tile.height, tile.width);
  tile.data = values.data();
  const std::size_t count = results.width * results.height;
  const std::size_t step = std::min(count * window.area() / kSortedValues, count / 2) | 1;
  std::vector<T> expected;
  for (std::size_t i = (count - 1) % step; i < count; i += step) {
    expected.push_back(pick_in_tile(tile, window, i % results.width, i / results.width));
  }
  for_each_simd_level([&] {
    std::vector<T> out(count);
    method.filter({tile}, {out.data(), results.width, results.height});
    std::vector<T> actual;
    for (std::size_t i = (count - 1) % step; i < count; i += step) actual.push_back(out[i]);
    EXPECT_TRUE(same_bytes(actual, expected)) << window.width << "x" << window.height << ", texture " << int(texture);
  });
}

template <class T>
void expect_ordinals_equal_sort(const RankWindow& window, rank::TileSize results, Texture texture) {
  expect_tile_equals_sort(*rank::make_ordinal_method<T>(window), window, results, texture);
}

void expect_histograms_equal_sort(const RankWindow& window, rank::TileSize results, Texture texture) {
  expect_tile_equals_sort(*rank::make_histogram_method(window), window, results, texture);
}

constexpr double kTilePercentiles[] = {50, 0, 100, 12.5, 90};

TEST(ColumnHistograms, EqualASortOnEveryTexture) {
  std::mt19937_64 engine(1);
  for (int trial = 0; trial < kTextures * 5; ++trial) {
    const RankWindow window = {1 + engine() % 24, 2 + engine() % 9, WindowShape::square, kTilePercentiles[trial % 5]};
    expect_histograms_equal_sort(window, {1 + engine() % 70, 1 + engine() % 6}, Texture(trial % kTextures));
  }
}

TEST(ColumnHistograms, CountsMayPass15And16Bits) {
  for (const std::size_t size : {181, 182, 257, 513}) {
    expect_histograms_equal_sort({size, size}, {9, 3}, Texture::two_valued);
  }
  expect_histograms_equal_sort({257, 257}, {9, 3}, Texture::random);
  expect_histograms_equal_sort({217, 151, WindowShape::square, 100}, {2, 2}, Texture::constant);
  expect_histograms_equal_sort({2, kMaxRankSide}, {3, 2}, Texture::extremes);
}

template <class T>
class SortedTilesOf : public testing::Test {};
using SortedTileTypes = testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(SortedTilesOf, SortedTileTypes, );

TYPED_TEST(SortedTilesOf, EqualASortOnEveryTextureShapeAndPolicy) {
  std::mt19937_64 engine(sizeof(TypeParam));
  for (int trial = 0; trial < kTextures * 3; ++trial) {
    const RankWindow window = {1 + engine() % 20, 2 + engine() % 19, WindowShape(trial % 2),
                               kTilePercentiles[trial % 5], NanPolicy(trial % 3)};
    expect_ordinals_equal_sort<TypeParam>(window, {1 + engine() % 40, 1 + engine() % 40}, Texture(trial % kTextures));
  }
}

TEST(SortedTiles, CoordinatesMayFillAByteOrPassIt) {
  for (const std::size_t results : {56, 57, 58}) {
    expect_ordinals_equal_sort<std::uint16_t>({200, 3}, {results, 4}, Texture::random);
    expect_ordinals_equal_sort<float>({7, 200, WindowShape::disk}, {3, results}, Texture::gaps);
  }
  expect_ordinals_equal_sort<std::uint16_t>({40, 41}, {66, 3}, Texture::random);
  expect_ordinals_equal_sort<std::uint8_t>({257, 257, WindowShape::disk}, {3, 2}, Texture::random);
}

TEST(SortedTiles, CirclesOfOddAndEvenSizesEqualASort) {
  for (std::size_t size = 2; size < 166; size += size < 12 || size > 158 ? 1 : 7) {
    const RankWindow window = {size, size, WindowShape::disk, kTilePercentiles[size % 5]};
    expect_ordinals_equal_sort<std::uint16_t>(window, {15 + size % 53, 3 + size % 31}, Texture(size % 5));
  }
  for (const std::size_t size : {30, 31, 101}) {
    expect_ordinals_equal_sort<std::uint8_t>({size, size, WindowShape::disk}, {160, 33}, Texture::random);
    expect_ordinals_equal_sort<float>({size, size, WindowShape::disk}, {33, 160}, Texture::gaps);
  }
}

TEST(SortedTiles, LargeRectanglesGoThroughBins) {
  for (int texture = 0; texture < kTextures; ++texture) {
    const RankWindow window = {250, 163, WindowShape::square, kTilePercentiles[texture % 5], NanPolicy::fill};
    expect_ordinals_equal_sort<float>(window, {texture == 0 ? 90U : 9U, 5}, Texture(texture));
  }
}

TEST(SortedTiles, MillionsOfSamplesAreSplitFirstAndGradedCoarsely) {
  constexpr std::size_t kSide = 1500;
  constexpr std::size_t kResults = 3;
  constexpr std::size_t kPadded = kSide + kResults - 1;
  auto values = random_values<float>(kPadded * kPadded, 1);
  values[kPadded - 1] = NAN;  // In none of the windows checked, but a gap rules bins out.
  std::vector<float> out(kResults * kResults);
  rank::make_ordinal_method<float>({kSide, kSide})
      ->filter({{values.data(), kPadded, kPadded}}, {out.data(), kResults, kResults});
  for (std::size_t i = 0; i < out.size(); i += kResults + 1) {
    std::size_t below = 0;
    std::size_t up_to = 0;
    for (std::size_t y = 0; y < kSide; ++y) {
      for (const float value : std::span(&values[(y + i / kResults) * kPadded + i % kResults], kSide)) {
        below += value < out[i];
        up_to += value <= out[i];
      }
    }
    EXPECT_LE(below, kSide * kSide / 2);
    EXPECT_GT(up_to, kSide * kSide / 2);
  }
}

TEST(SortedTiles, DoublesThatDifferOnlyInTheirLastBitsAreOrdered) {
  constexpr std::size_t kSide = 40;
  const auto dice = random_values<std::uint16_t>(kSide * kSide, 1);
  std::vector<double> values;
  values.reserve(dice.size());
  for (const int die : dice) values.push_back((die % 7 == 0 ? die % 500 : -1) * (1 + die * 0x1p-52));
  const rank::TurnedTile<double> tile = {{values.data(), kSide, kSide}, true};
  std::vector<rank::Place> places(values.size());
  ASSERT_EQ(rank::sort_places(tile, places.data()), values.size());
  std::vector<double> sorted;
  sorted.reserve(places.size());
  for (const rank::Place place : places) sorted.push_back(tile.at(place));
  std::sort(values.begin(), values.end());
  EXPECT_TRUE(same_bytes(sorted, values));
}

TEST(LargeWindows, NeverFallBackOnSelection) {
  EXPECT_EQ(RankFilter<std::uint8_t>({100, 64}).method_name(), "column histograms");
  EXPECT_EQ(RankFilter<std::uint8_t>({101, 101, WindowShape::disk}).method_name(), "sorted tiles");
  EXPECT_EQ(RankFilter<double>({1, kMaxRankSide}).method_name(), "sorted tiles");
}

TEST(LargeWindows, MemoryIgnoresTheImagesHeight) {
  for (const std::size_t size : {std::size_t{101}, std::size_t{513}, kMaxRankSide}) {
    const RankFilter<std::uint8_t> bytes({size, size});
    const RankFilter<double> doubles({size, size});
    EXPECT_EQ(bytes.scratch_bytes(100'000, 100'000), bytes.scratch_bytes(100'000, 10'000'000));
    EXPECT_EQ(doubles.scratch_bytes(100'000, 100'000), doubles.scratch_bytes(100'000, 10'000'000));
  }
}

}  // namespace
}  // namespace sigmill::test
