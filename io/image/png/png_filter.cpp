// The loops keep to bytes and have no branches, so that the compiler vectorises them on every target.
#include "io/image/png/png_filter.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <functional>

#include "filters/core/buffer.h"

namespace sigmill {
namespace {

using Byte = std::uint8_t;

enum PngFilter { kNoFilter, kSubFilter, kUpFilter, kAverageFilter, kPaethFilter, kPngFilters };

// These take a byte, or a vector of them.
template <class Bytes>
Bytes lesser_bytes(Bytes a, Bytes b) {
  return a < b ? a : b;
}

template <class Bytes>
Bytes byte_distance(Bytes a, Bytes b) {
  return Bytes((a > b ? a : b) - lesser_bytes(a, b));
}

/// Whichever neighbour is nearest to left + up - corner.
template <class Bytes>
Bytes paeth_prediction(Bytes left, Bytes up, Bytes corner) {
  const Bytes to_left = byte_distance(up, corner);
  const Bytes to_up = byte_distance(left, corner);
  // When both lie on one side of the corner, its distance is the sum of theirs, and it cannot win.
  const Bytes to_corner = (up >= corner) == (left >= corner) ? Bytes(~Bytes{}) : byte_distance(to_left, to_up);
  const Bytes nearer = to_left <= to_up ? left : up;
  return lesser_bytes(to_left, to_up) <= to_corner ? nearer : corner;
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

/// In undoing a filter, each pixel waits for the ones to its left and above. So rows go side by side, one to a lane,
/// each a pixel behind the row above it.
constexpr std::size_t kRowLanes = 16;
constexpr std::size_t kMaxPixelBytes = 8;
using RowLanes = Byte __attribute__((vector_size(kRowLanes)));
using LaneTile = std::array<RowLanes, kRowLanes>;

void transpose_lanes(LaneTile& tile) {
  for (int round = 0; round < 4; ++round) {
    const LaneTile from = tile;
    for (std::size_t pair = 0; pair < kRowLanes / 2; ++pair) {
      const RowLanes a = from[pair];
      const RowLanes b = from[pair + kRowLanes / 2];
      tile[2 * pair] = __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      tile[2 * pair + 1] = __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
  }
}

/// Undoes `filters` in place. `lines` holds the row above and then `count` rows, staggered, with zeros before them.
void unfilter_staggered(Byte* lines, std::size_t stride, std::size_t count, std::size_t step, RowLanes filters) {
  const auto lanes_with = [&](Byte filter) { return RowLanes(filters == filter); };
  const RowLanes subs = lanes_with(kSubFilter);
  const RowLanes ups = lanes_with(kUpFilter);
  const RowLanes averages = lanes_with(kAverageFilter);
  const RowLanes paeths = lanes_with(kPaethFilter);
  // A tile's columns, after the last ones of the tile before.
  std::array<RowLanes, kMaxPixelBytes + kRowLanes> done{};
  std::array<RowLanes, kMaxPixelBytes + kRowLanes> above{};
  LaneTile tile{};
  for (std::size_t at = 0; at < stride; at += kRowLanes) {
    for (std::size_t y = 0; y < count; ++y) std::memcpy(&tile[y], lines + (y + 1) * stride + at, kRowLanes);
    transpose_lanes(tile);
    for (std::size_t x = 0; x < kRowLanes; ++x) {
      const std::size_t here = kMaxPixelBytes + x;
      const RowLanes left = done[here - step];
      const RowLanes up = RowLanes{lines[at + x]} | __builtin_shufflevector(left, RowLanes{}, 16, 0, 1, 2, 3, 4, 5, 6,
                                                                            7, 8, 9, 10, 11, 12, 13, 14);
      const RowLanes average = (left & up) + ((left ^ up) >> 1);
      tile[x] +=
          (left & subs) | (up & ups) | (average & averages) | (paeth_prediction(left, up, above[here - step]) & paeths);
      done[here] = tile[x];
      above[here] = up;
    }
    std::copy_n(&done[kRowLanes], kMaxPixelBytes, done.begin());
    std::copy_n(&above[kRowLanes], kMaxPixelBytes, above.begin());
    transpose_lanes(tile);
    for (std::size_t y = 0; y < count; ++y) std::memcpy(lines + (y + 1) * stride + at, &tile[y], kRowLanes);
  }
}

void unfilter_side_by_side(const Byte* in, const Byte* above, std::size_t size, std::size_t count, std::size_t step,
                           Byte* rows) {
  const std::size_t stride = round_up(size + (count - 1) * step, kRowLanes);
  Buffer<Byte> lines((count + 1) * stride, 0);
  const auto line = [&](std::size_t y) { return &lines[(y + 1) * stride + y * step]; };
  std::copy_n(above, size, lines.data());
  RowLanes filters{};
  for (std::size_t y = 0; y < count; ++y, in += size + 1) {
    filters[y] = in[0];
    std::copy_n(in + 1, size, line(y));
  }
  unfilter_staggered(lines.data(), stride, count, step, filters);
  for (std::size_t y = 0; y < count; ++y) std::copy_n(line(y), size, rows + y * size);
}

}  // namespace

std::size_t unfilter_png_rows(std::span<const Byte> filtered, const Byte* above, std::size_t size,
                              std::size_t pixel_bytes, Byte* rows) {
  std::size_t known = 0;
  while (known < filtered.size() / (size + 1) && filtered[known * (size + 1)] < kPngFilters) ++known;
  for (std::size_t y = 0; y < known;) {
    const Byte* in = &filtered[y * (size + 1)];
    Byte* row = rows + y * size;
    std::size_t count = 1;
    if (in[0] == kNoFilter) {
      std::copy_n(in + 1, size, row);
    } else if (in[0] == kUpFilter) {
      std::transform(in + 1, in + 1 + size, above, row, std::plus<Byte>());
    } else {
      count = std::min(kRowLanes, known - y);
      unfilter_side_by_side(in, above, size, count, pixel_bytes, row);
    }
    y += count;
    above = row + (count - 1) * size;
  }
  return known;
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
