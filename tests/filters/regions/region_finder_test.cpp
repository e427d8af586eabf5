#include "filters/regions/region_finder.h"

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

struct Volume {
  int width, height, depth;
  std::vector<std::uint8_t> mask;
};

/// Floods from each pixel in turn.
std::vector<std::uint32_t> flooded(const Volume& volume, std::size_t min_area) {
  const auto& [width, height, depth, mask] = volume;
  std::vector<std::uint32_t> labels(mask.size());
  std::vector<bool> seen(mask.size());
  std::uint32_t count = 0;
  for (int start = 0; start < std::ssize(mask); ++start) {
    if (mask[start] == 0 || seen[start]) continue;
    std::vector<int> pixels = {start};
    seen[start] = true;
    for (std::size_t next = 0; next < pixels.size(); ++next) {
      for (int step = 0; step < 27; ++step) {
        const int x = pixels[next] % width + step % 3 - 1;
        const int y = pixels[next] / width % height + step / 3 % 3 - 1;
        const int z = pixels[next] / width / height + step / 9 - 1;
        const int at = (z * height + y) * width + x;
        if (std::min({x, y, z}) < 0 || x == width || y == height || z == depth || mask[at] == 0 || seen[at]) continue;
        seen[at] = true;
        pixels.push_back(at);
      }
    }
    if (pixels.size() < min_area) continue;
    ++count;
    for (const int at : pixels) labels[at] = count;
  }
  return labels;
}

void expect_as_flooded(const Volume& volume, std::int64_t min_area) {
  using Sums = std::array<double, 5>;
  const std::vector<std::uint32_t> expected = flooded(volume, min_area);
  std::vector<Sums> expected_sums(std::ranges::max(expected));
  for (int at = 0; at < std::ssize(expected); ++at) {
    if (expected[at] == 0) continue;
    const int own[] = {1, at % volume.width, at / volume.width % volume.height, at / volume.width / volume.height,
                       volume.mask[at]};
    for (std::size_t i = 0; i < 5; ++i) expected_sums[expected[at] - 1][i] += own[i];
  }

  std::vector<Sums> sums;
  RegionFinder finder({volume.depth > 1, min_area, 1, true},
                      [&](const RegionShape& shape, std::span<const RegionValues> values) {
                        sums.push_back({double(shape.area), shape.x.sum, shape.y.sum, shape.z.sum, values[0].sum});
                      });
  std::vector<std::uint32_t> painted(volume.mask.size());
  for (int row = 0; row < volume.height * volume.depth; ++row) {
    finder.add_row(std::span(volume.mask).subspan(row * volume.width, volume.width));
    finder.measure_row(0, &volume.mask[row * volume.width], 1);
    finder.paint_row(std::span(painted).subspan(row * volume.width, volume.width));
    if (volume.depth > 1 && (row + 1) % volume.height == 0) finder.end_plane();
  }
  finder.finish();
  const std::vector<std::uint32_t> labels = std::move(finder).labels();
  for (std::uint32_t& index : painted) index = labels[index];
  EXPECT_EQ(painted, expected);
  EXPECT_EQ(sums, expected_sums);
}

TEST(RegionFinder, EqualsAFloodFill) {
  const int shapes[][3] = {{1, 9, 1}, {63, 5, 1}, {64, 5, 1}, {65, 5, 1}, {128, 250, 1}, {5, 1, 7}, {50, 40, 12}};
  for (const auto& [width, height, depth] : shapes) {
    for (const int percent : {8, 40, 100}) {
      Volume volume{width, height, depth, random_values<std::uint8_t>(width * height * depth, percent)};
      const std::vector<std::uint32_t> draws = random_values<std::uint32_t>(volume.mask.size(), width);
      for (std::size_t at = 0; at < draws.size(); ++at)
        volume.mask[at] = int(draws[at] % 100) < percent ? volume.mask[at] : 0;
      SCOPED_TRACE(testing::Message() << width << " x " << height << " x " << depth << ", " << percent << "%");
      expect_as_flooded(volume, percent == 8 ? 2 : 1);
    }
  }
}

TEST(RegionFinder, ForgetsRegionsThatItHasGiven) {
  std::size_t count = 0;
  RegionFinder finder({}, [&](const RegionShape&, std::span<const RegionValues>) { ++count; });
  std::vector<std::uint8_t> row(200);
  for (int y = 0; y < 1000; ++y) {
    for (std::size_t x = 0; x < row.size(); x += 2) row[x] = static_cast<std::uint8_t>(y % 2);
    finder.add_row(row);
    ASSERT_LT(finder.bytes(), 200'000);
  }
  finder.finish();
  EXPECT_EQ(count, 100 * 500);
}

}  // namespace
}  // namespace sigmill::test
