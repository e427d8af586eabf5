// Windows that are larger than an image take short cuts, and give what they give where the border is written out.
#include "filters/core/rows.h"
#include "tests/support/array_shell.h"

namespace sigmill::test {
namespace {

class ThinImage : public ArrayShellTest {
 protected:
  void expect_as_padded(const std::string& stage, int width, int height, Border border) const {
    constexpr const char* kBorders[] = {"mirror", "reflect", "nearest", "zero"};
    constexpr int kMargin = 12;
    Values thin(static_cast<std::size_t>(width) * height);
    for (std::size_t i = 0; i < thin.size(); ++i) thin[i] = i == 2 ? NAN : static_cast<double>(i * i * 37 % 101);
    Values padded;
    for (int y = -kMargin; y < height + kMargin; ++y) {
      for (int x = -kMargin; x < width + kMargin; ++x) {
        const auto row = border_index(y, height, border);
        const auto column = border_index(x, width, border);
        padded.push_back(row && column ? thin[*row * width + *column] : 0);
      }
    }
    write_values("thin.npy", fmt::format("({}, {})", height, width), thin);
    write_values("padded.npy", fmt::format("({}, {})", height + 2 * kMargin, width + 2 * kMargin), padded);
    const std::string line = fmt::format("{} --as image --border {}", stage, kBorders[static_cast<int>(border)]);
    EXPECT_EQ(result_of(line + " thin.npy"),
              result_of(fmt::format("{0} then crop --box {1},{1},{2},{3} padded.npy", line, kMargin, width, height)))
        << line << " on " << width << "x" << height;
  }
};

TEST_F(ThinImage, GivesWhatItsPaddedCopyGives) {
  for (int border = 0; border < 4; ++border) {
    for (const auto& [width, height] : {std::pair{30, 1}, {1, 9}, {2, 3}, {5, 4}}) {
      expect_as_padded(border % 2 == 0 ? "gaussian --sigma 6 --size 23" : "gaussian --sigma 4 --size 20x18 --nan fill",
                       width, height, Border(border));
      if (std::min(width, height) > 1) continue;
      expect_as_padded("median --size 6x8 --percentile 30", width, height, Border(border));
      expect_as_padded("despike --size 5 --threshold 0.5", width, height, Border(border));
    }
  }
}

}  // namespace
}  // namespace sigmill::test
