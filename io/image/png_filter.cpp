// The loops keep to bytes and have no branches, so that the compiler vectorises them on every target.
#include "io/image/png_filter.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <functional>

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

/// A pixel's bytes, widened. Each pixel waits for the one before, so only its own bytes can go side by side.
using PixelLanes = std::int16_t __attribute__((vector_size(16)));
using PixelBytes = Byte __attribute__((vector_size(8)));

PixelLanes paeth_prediction(PixelLanes left, PixelLanes up, PixelLanes corner) {
  const PixelLanes threshold = 3 * corner - up - left;
  const PixelLanes low = left < up ? left : up;
  const PixelLanes high = left < up ? up : left;
  return threshold > low ? (high > threshold ? corner : low) : high;
}

/// Whole words are moved while they fit the row. The spare bytes are overwritten by the next pixel.
template <int kFilter>
void undo_png_filter(const Byte* in, const Byte* above, std::size_t size, std::size_t step, Byte* row) {
  PixelLanes left{};
  PixelLanes corner{};
  const auto undo_pixel = [&](std::size_t at, std::size_t count) {
    const auto load = [&](const Byte* from) {
      PixelBytes bytes{};
      std::memcpy(&bytes, from + at, count);
      return __builtin_convertvector(bytes, PixelLanes);
    };
    const PixelLanes up = load(above);
    if constexpr (kFilter == kAverageFilter) left = (left + up) >> 1;
    if constexpr (kFilter == kPaethFilter) left = paeth_prediction(left, up, corner);
    left = (left + load(in)) & 255;
    corner = up;
    const PixelBytes bytes = __builtin_convertvector(left, PixelBytes);
    std::memcpy(row + at, &bytes, count);
  };
  std::size_t at = 0;
  for (; at + sizeof(PixelBytes) <= size; at += step) undo_pixel(at, sizeof(PixelBytes));
  for (; at < size; at += step) undo_pixel(at, step);
}

}  // namespace

bool unfilter_png_row(const Byte* in, const Byte* above, std::size_t size, std::size_t pixel_bytes, Byte* row) {
  switch (*in++) {
    case kNoFilter: std::copy_n(in, size, row); break;
    case kSubFilter: undo_png_filter<kSubFilter>(in, above, size, pixel_bytes, row); break;
    case kUpFilter: std::transform(in, in + size, above, row, std::plus<Byte>()); break;
    case kAverageFilter: undo_png_filter<kAverageFilter>(in, above, size, pixel_bytes, row); break;
    case kPaethFilter: undo_png_filter<kPaethFilter>(in, above, size, pixel_bytes, row); break;
    default: return false;
  }
  return true;
}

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
