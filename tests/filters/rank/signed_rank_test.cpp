#include "filters/rank/signed_rank.h"

#include "rank_oracle.h"

namespace sigmill::test {
namespace {

TEST(SignedRank, EqualsASortOfEachWindowAtEveryBorder) {
  for_each_simd_level([] {
    for (const Border border : {Border::mirror, Border::reflect, Border::nearest, Border::zero}) {
      for (const auto& [size, width] : {std::pair<std::int64_t, std::int64_t>{3, 33}, {4, 1}, {9, 16}}) {
        constexpr std::int64_t kHeight = 6;
        const auto bits = random_values<std::uint16_t>(width * kHeight * 2, size);
        const std::vector<std::int16_t> in(bits.begin(), bits.end());
        std::vector<std::int16_t> expected;
        const RankWindow window{std::size_t(size), std::size_t(size)};
        for (std::int64_t i = 0; i < std::ssize(in); ++i) {
          std::vector<std::int16_t> values;
          for (std::int64_t k = 0; k < size * size; ++k) {
            const auto x = border_index(i / 2 % width + k % size - size / 2, width, border);
            const auto y = border_index(i / 2 / width + k / size - size / 2, kHeight, border);
            values.push_back(x && y ? in[(*y * width + *x) * 2 + i % 2] : std::int16_t{0});
          }
          expected.push_back(pick_by_sorting(values, in[i], window));
        }
        std::vector<std::int16_t> out(in.size());
        const auto rows =
            pad_rows<std::int16_t>({in.data(), std::size_t(width), kHeight, 2}, size / 2, (size - 1) / 2, border);
        filter_signed_image(RankFilter<std::uint16_t>(window), rows.view(), border,
                            {out.data(), std::size_t(width), kHeight, 2});
        EXPECT_TRUE(same_bytes(out, expected)) << size;
      }
    }
  });
}

}  // namespace
}  // namespace sigmill::test
