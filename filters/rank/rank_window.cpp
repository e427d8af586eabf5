#include "filters/rank/rank_window.h"

#include <cmath>
#include <cstdint>

namespace sigmill {

std::vector<WindowRun> RankWindow::runs() const {
  std::vector<WindowRun> result(height, {0, width});
  if (shape == WindowShape::square) return result;
  // Lengths are doubled, so that the centre of an even window, which lies between pixels, is a whole number too.
  const auto squared = [](std::uint64_t length) { return length * length; };
  const std::uint64_t radius_x2 = squared(width / 2 * 2);
  const std::uint64_t radius_y2 = squared(height / 2 * 2);
  std::size_t length = 2 - width % 2;
  for (std::size_t y = 0; 2 * y + 2 < height; ++y) {
    const std::uint64_t room = radius_x2 * (radius_y2 - squared(height - 1 - 2 * y));
    while (length < width && squared(length + 1) * radius_y2 <= room) length += 2;
    result[y] = result[height - 1 - y] = {(width - length) / 2, length};
  }
  return result;
}

RankWindow RankWindow::least_for(std::size_t image_width, std::size_t image_height, Border border) const {
  // Another percentile's rank may be rounded differently for another count.
  if (border == Border::zero || shape != WindowShape::square || percentile != std::floor(percentile)) return *this;
  RankWindow least = *this;
  if (image_width == 1) least.width = 1;
  if (image_height == 1) least.height = 1;
  return least;
}

std::size_t RankWindow::area() const {
  std::size_t samples = 0;
  for (const WindowRun& run : runs()) samples += run.length;
  return samples;
}

}  // namespace sigmill
