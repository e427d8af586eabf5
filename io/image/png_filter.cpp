// The loops keep to bytes and have no branches, so that the compiler vectorises them on every target.
#include "io/image/png_filter.h"

#include <algorithm>
#include <cstdlib>

namespace sigmill {
namespace {

using Byte = std::uint8_t;

enum PngFilter { kNoFilter, kSubFilter, kUpFilter, kAverageFilter, kPaethFilter, kPngFilters };

Byte byte_distance(Byte a, Byte b) { return Byte(std::max(a, b) - std::min(a, b)); }

/// Whichever neighbour is nearest to left + up - corner.
Byte paeth_prediction(Byte left, Byte up, Byte corner) {
  const Byte to_left = byte_distance(up, corner);
  const Byte to_up = byte_distance(left, corner);
  // When both lie on one side of the corner, its distance is the sum of theirs, and it cannot win.
  const Byte to_corner = (up >= corner) == (left >= corner) ? Byte{255} : byte_distance(to_left, to_up);
  const Byte nearer = to_left <= to_up ? left : up;
  return std::min(to_left, to_up) <= to_corner ? nearer : corner;
}

template <int kFilter>
void apply_png_filter(const Byte* __restrict row, const Byte* __restrict above, std::size_t size, std::size_t step,
                      Byte* __restrict out) {
  const Byte* left = row - step;
  const Byte* corner = above - step;
  for (std::size_t at = 0; at < size; ++at) {
    Byte prediction = 0;
    if constexpr (kFilter == kSubFilter) prediction = left[at];
    if constexpr (kFilter == kUpFilter) prediction = above[at];
    if constexpr (kFilter == kAverageFilter) prediction = Byte((left[at] + above[at]) >> 1);
    if constexpr (kFilter == kPaethFilter) prediction = paeth_prediction(left[at], above[at], corner[at]);
    out[at] = Byte(row[at] - prediction);
  }
}

std::uint64_t sum_of_magnitudes(const Byte* bytes, std::size_t size) {
  constexpr std::size_t kRun = std::size_t{1} << 20;  // Its sum fits an int, which vectorises well.
  std::uint64_t total = 0;
  for (std::size_t first = 0; first < size; first += kRun) {
    int sum = 0;
    for (std::size_t at = first; at < std::min(first + kRun, size); ++at) sum += std::abs(Byte(bytes[at] ^ 128) - 128);
    total += sum;
  }
  return total;
}

}  // namespace

void filter_png_row(const Byte* row, const Byte* above, std::size_t size, std::size_t pixel_bytes, Byte* out) {
  constexpr decltype(&apply_png_filter<0>) kApply[] = {apply_png_filter<kNoFilter>, apply_png_filter<kSubFilter>,
                                                       apply_png_filter<kUpFilter>, apply_png_filter<kAverageFilter>,
                                                       apply_png_filter<kPaethFilter>};
  std::uint64_t costs[kPngFilters];
  for (int filter = 0; filter < kPngFilters; ++filter) {
    kApply[filter](row, above, size, pixel_bytes, out + 1);
    costs[filter] = sum_of_magnitudes(out + 1, size);
  }
  out[0] = Byte(std::ranges::min_element(costs) - costs);
  if (out[0] != kPaethFilter) kApply[out[0]](row, above, size, pixel_bytes, out + 1);
}

}  // namespace sigmill
