// The vector loops that take stereo frames apart and put them together.
#include "filters/convolution/row_ops.h"

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

template <class T>
void expect_frames_split_and_join(std::size_t count) {
  const std::vector<T> frames = random_values<T>(2 * count, count);
  std::vector<T> left(count);
  std::vector<T> right(count);
  row_ops<T>().split_frames(frames.data(), left.data(), right.data(), count);
  for (std::size_t i = 0; i < frames.size(); ++i) ASSERT_EQ((i % 2 == 0 ? left : right)[i / 2], frames[i]) << count;
  std::vector<T> joined(frames.size());
  row_ops<T>().join_frames(left.data(), right.data(), joined.data(), count);
  EXPECT_EQ(joined, frames);
}

TEST(RowOps, StereoFramesSplitAndJoinAroundEveryVectorEdge) {
  for_each_simd_level([] {
    for (std::size_t count = 0; count < 70; ++count) {
      expect_frames_split_and_join<float>(count);
      expect_frames_split_and_join<double>(count);
    }
  });
}

}  // namespace
}  // namespace sigmill::test
