// Each 64 pixels become a word with a bit for each, whose changes are the ends of runs. So flat stretches cost no
// branch for each pixel.
#include "filters/regions/runs.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace sigmill {
namespace {

constexpr std::size_t kWordPixels = 64;

std::uint64_t nonzero_bits(const std::uint8_t* pixels) {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::uint64_t kLowBits = 0x7F7F7F7F7F7F7F7F;
  constexpr std::uint64_t kGatherHighBits = 0x0002040810204081;
  std::uint64_t bits = 0;
  for (std::size_t at = 0; at < kWordPixels; at += 8) {
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, pixels + at, sizeof bytes);
    const std::uint64_t high_bits = (((bytes & kLowBits) + kLowBits) | bytes) & ~kLowBits;
    bits |= (high_bits * kGatherHighBits >> 56) << at;
  }
  return bits;
}

}  // namespace

void find_runs(std::span<const std::uint8_t> row, std::vector<PixelRun>& runs) {
  runs.clear();
  bool inside = false;
  const auto take = [&](std::uint64_t bits, std::size_t first) {
    for (std::uint64_t changes = bits ^ (bits << 1 | (inside ? 1 : 0)); changes != 0; changes &= changes - 1) {
      const auto x = static_cast<std::int32_t>(first + std::countr_zero(changes));
      if (inside) {
        runs.back().end = x;
      } else {
        runs.push_back({.begin = x});
      }
      inside = !inside;
    }
  };
  std::size_t first = 0;
  for (; first + kWordPixels <= row.size(); first += kWordPixels) take(nonzero_bits(&row[first]), first);
  std::array<std::uint8_t, kWordPixels> rest{};  // Its zeros end the last run.
  std::ranges::copy(row.subspan(first), rest.begin());
  take(nonzero_bits(rest.data()), first);
}

}  // namespace sigmill
