#include "filters/volume/window.h"

#include <cstdlib>

namespace sigmill::volume {

std::vector<WindowRun> Window::runs() const {
  std::vector<WindowRun> result(sides.height * sides.depth, {0, static_cast<std::size_t>(sides.width)});
  if (shape == WindowShape::square) return result;
  // Lengths are doubled, so that the centre of an even window, which lies between samples, is a whole number too.
  const auto squared = [](std::int64_t length) { return length * length; };
  const auto radius_squared = [&](std::int64_t side) { return squared(std::max<std::int64_t>(side / 2 * 2, 1)); };
  const std::int64_t rx = radius_squared(sides.width);
  const std::int64_t ry = radius_squared(sides.height);
  const std::int64_t rz = radius_squared(sides.depth);
  for (std::int64_t row = 0; row < std::ssize(result); ++row) {
    const std::int64_t dy = std::abs(2 * (row % sides.height) + 1 - sides.height);
    const std::int64_t dz = std::abs(2 * (row / sides.height) + 1 - sides.depth);
    if (dy <= 1 && dz <= 1) continue;
    const std::int64_t room = rx * (ry * rz - dy * dy * rz - dz * dz * ry);
    std::int64_t length = 0;
    for (std::int64_t next = 2 - sides.width % 2; next <= sides.width; next += 2) {
      const bool on_middle_line = next <= 2 && (dy <= 1 || dz <= 1);
      if (!on_middle_line && squared(next - 1) * ry * rz > room) break;
      length = next;
    }
    result[row] = {static_cast<std::size_t>((sides.width - length) / 2), static_cast<std::size_t>(length)};
  }
  return result;
}

std::size_t Window::samples() const {
  std::size_t count = 0;
  for (const WindowRun& run : runs()) count += run.length;
  return count;
}

void check_sides(const Window& window, std::int64_t most_rows) {
  constexpr double kLargestBall = 0x1p30;  // Its radii's squares multiply within 64 bits.
  const auto [width, height, depth] = window.sides;
  const auto refuse = [&](const std::string& limit) {
    throw Error("a window of " + spell(window.sides) + " is past the limit of " + limit + "; use a smaller size");
  };
  if (std::min({width, height, depth}) < 1) throw Error("a window needs a size of at least 1");
  if (std::max({width, height, depth}) > std::int64_t{kMaxRankSide}) refuse(std::to_string(kMaxRankSide) + " a side");
  if (height * depth > most_rows) refuse(std::to_string(most_rows) + " for height x depth");
  if (window.shape == WindowShape::disk && window.sides.volume() > kLargestBall) refuse("2^30 samples around a ball");
}

}  // namespace sigmill::volume
