#include <algorithm>

#include "filters/match/motif/motif_scanner.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/match/motif/shortfalls_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::match::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using PairBytes = hn::ScalableTag<std::uint8_t>;
constexpr std::uint8_t kTooFar = 255;

void make_pairs(const std::uint8_t* bases, std::size_t count, std::uint8_t* pairs) {
  const PairBytes d;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto first = hn::And(hn::LoadU(d, bases + i), hn::Set(d, 3));
    const auto twice = hn::Add(first, first);
    hn::StoreU(hn::Add(hn::Add(twice, twice), hn::And(hn::LoadU(d, bases + i + 1), hn::Set(d, 3))), d, pairs + i);
  }
}

void list_near(std::span<const PairShortfalls> tables, const std::uint8_t* pairs, std::size_t places,
               std::vector<std::uint32_t>& found) {
#if HWY_TARGET == HWY_SCALAR
  for (std::uint32_t place = 0; place < places; ++place) {
    unsigned sum = 0;
    for (std::size_t i = 0; i < tables.size() && sum < kTooFar; ++i) sum += tables[i][pairs[place + 2 * i]];
    if (sum < kTooFar) found.push_back(place);
  }
#else
  const PairBytes d;
  constexpr std::size_t kLanes = hn::MaxLanes(d);
  constexpr std::size_t kVectors = 4;  // They share the loading of a table.
  static_assert(kVectors * kLanes <= kPairSlack);
  for (std::size_t first = 0; first < places; first += kVectors * kLanes) {
    std::array<hn::Vec<PairBytes>, kVectors> sums;
    sums.fill(hn::Zero(d));
    const std::uint8_t* next = pairs + first;
    for (const PairShortfalls& shortfalls : tables) {
      const auto table = hn::LoadDup128(d, shortfalls.data());
      for (std::size_t v = 0; v < kVectors; ++v) {
        sums[v] = hn::SaturatedAdd(sums[v], hn::TableLookupBytes(table, hn::LoadU(d, next + v * kLanes)));
      }
      next += 2;
    }
    const auto least = hn::Min(hn::Min(sums[0], sums[1]), hn::Min(sums[2], sums[3]));
    if (HWY_LIKELY(hn::AllTrue(d, hn::Eq(least, hn::Set(d, kTooFar))))) continue;
    for (std::size_t v = 0; v < kVectors; ++v) {
      std::uint64_t near = 0;
      hn::StoreMaskBits(d, hn::Not(hn::Eq(sums[v], hn::Set(d, kTooFar))), reinterpret_cast<std::uint8_t*>(&near));
      for (; near != 0; near &= near - 1) {
        const std::size_t place = first + v * kLanes + __builtin_ctzll(near);
        if (place < places) found.push_back(static_cast<std::uint32_t>(place));
      }
    }
  }
#endif
}

}  // namespace sigmill::match::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::match {

void list_near_words(std::span<const PairShortfalls> tables, const std::uint8_t* pairs, std::size_t places,
                     std::vector<std::uint32_t>& found) {
  SIGMILL_DISPATCH(list_near)(tables, pairs, places, found);
}

void pair_bases(const std::uint8_t* bases, std::size_t count, std::uint8_t* pairs) {
  SIGMILL_DISPATCH(make_pairs)(bases, count, pairs);
}

}  // namespace sigmill::match
#endif
