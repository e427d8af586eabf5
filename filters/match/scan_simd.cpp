// The scan's inner loop. A bit stands for a place; a step shifts a symbol's plane under a whole group of places, and
// takes one from the mismatches left to each place that fails. Those counters are bit-sliced: a vector for each of
// their bits. A place is out once its counter borrows, and a group is left as soon as all its places are.
#include <array>
#include <bit>

#include "filters/match/scan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/match/scan_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::match::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Words = hn::ScalableTag<std::uint64_t>;
constexpr std::size_t kLanes = hn::MaxLanes(Words());

/// Two vectors share the decoding of a step.
constexpr std::size_t kVectors = 2;
constexpr std::size_t kGroupWords = kVectors * kLanes;
constexpr std::size_t kGroup = kGroupWords * kWordBits;
static_assert(kWidestGroup % kGroup == 0);

/// A bit for each place of a group.
using Slice = std::array<hn::Vec<Words>, kVectors>;

/// The widths that counters come in. The last holds any pattern's length.
constexpr std::array<std::size_t, 7> kCounterBits = {0, 1, 2, 3, 6, 12, 29};

constexpr std::size_t width_for(std::size_t max_mismatches) {
  std::size_t width = 0;
  while (max_mismatches >> kCounterBits[width] != 0) ++width;
  return width;
}

/// A step on a group, with counters of so many bits, as match_bench measures it.
constexpr double group_nanoseconds(std::size_t bits) { return 2.6 + 0.4 * static_cast<double>(bits); }

double place_nanoseconds(std::size_t max_mismatches) {
  return group_nanoseconds(kCounterBits[width_for(max_mismatches)]) / kGroup;
}

void mark(const std::uint8_t* classes, std::size_t words, std::uint8_t wanted, std::uint64_t* plane) {
  for (std::size_t word = 0; word < words; ++word, classes += kWordBits) {
#if HWY_TARGET == HWY_SCALAR
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < kWordBits; ++i) bits |= std::uint64_t{classes[i] == wanted} << i;
    plane[word] = bits;
#else
    const hn::ScalableTag<std::uint8_t> d;
    auto* bytes = reinterpret_cast<std::uint8_t*>(plane + word);
    for (std::size_t i = 0; i < kWordBits; i += hn::Lanes(d)) {
      hn::StoreMaskBits(d, hn::Eq(hn::LoadU(d, classes + i), hn::Set(d, wanted)), bytes + i / 8);
    }
#endif
  }
}

HWY_INLINE Slice filled(bool bit) {
  const auto words = hn::Set(Words(), bit ? ~std::uint64_t{0} : 0);
  return {words, words};
}

template <std::size_t kBits>
HWY_INLINE void take_step(const std::uint64_t* words, int shift, Slice& alive, std::array<Slice, kBits>& left) {
  const Words d;
  for (std::size_t v = 0; v < kVectors; ++v) {
    const auto low = hn::LoadU(d, words + v * kLanes);
    const auto high = hn::LoadU(d, words + v * kLanes + 1);
    // Doubling first keeps the other shift below 64.
    auto borrow = hn::Not(hn::Or(hn::ShiftRightSame(low, shift), hn::ShiftLeftSame(hn::Add(high, high), shift ^ 63)));
    for (Slice& bit : left) {
      bit[v] = hn::Xor(bit[v], borrow);
      borrow = hn::And(bit[v], borrow);
    }
    alive[v] = hn::AndNot(borrow, alive[v]);
  }
}

/// False if no place of the group is left. Counts the steps that it takes.
template <std::size_t kBits>
HWY_INLINE bool take_steps(const std::uint64_t* group, std::size_t plane_words, std::span<const ScanStep> steps,
                           Slice& alive, std::array<Slice, kBits>& left, std::size_t& taken) {
  for (std::size_t i = 0; i < steps.size();) {
    const std::size_t check = std::min(i + kCheckEvery, steps.size());
    for (taken += check - i; i < check; ++i) {
      const ScanStep step = steps[i];
      take_step(group + step.plane * plane_words + step.offset / kWordBits, static_cast<int>(step.offset % kWordBits),
                alive, left);
    }
    if (hn::AllTrue(Words(), hn::Eq(hn::Or(alive[0], alive[1]), hn::Zero(Words())))) return false;
  }
  return true;
}

HWY_INLINE void store(const Slice& slice, std::uint64_t* words) {
  for (std::size_t v = 0; v < kVectors; ++v) hn::StoreU(slice[v], Words(), words + v * kLanes);
}

/// `slices` holds the places that are alive, and then each bit of their counters.
HWY_NOINLINE void report(std::span<const std::uint64_t> slices, std::size_t first, std::size_t end,
                         const ScanProgram& program, std::vector<Hit>& hits) {
  for (std::size_t word = 0; word < kGroupWords; ++word) {
    for (std::uint64_t alive = slices[word]; alive != 0; alive &= alive - 1) {
      const int bit = std::countr_zero(alive);
      const std::size_t place = first + word * kWordBits + bit;
      if (place >= end) return;
      std::uint64_t left = 0;
      for (std::size_t slice = slices.size() / kGroupWords - 1; slice > 0; --slice) {
        left = 2 * left + (slices[slice * kGroupWords + word] >> bit & 1);
      }
      hits.push_back({static_cast<std::uint32_t>(place), program.probe,
                      program.max_mismatches - static_cast<std::uint32_t>(left)});
    }
  }
}

template <std::size_t kBits>
bool scan_with(const ScanTile& tile, const ScanProgram& program, double share, Block& block) {
  for (std::size_t first = 0; first < tile.places; first += kGroup) {
    const std::uint64_t* group = tile.planes + first / kWordBits;
    Slice alive = filled(true);
    std::array<Slice, 0> none{};
    std::array<Slice, kBits> left{};
    std::uint32_t bits = program.max_mismatches;
    for (Slice& bit : left) bit = filled((std::exchange(bits, bits / 2) & 1) != 0);

    std::size_t taken = 0;
    if (take_steps(group, tile.words, program.exact, alive, none, taken) &&
        take_steps(group, tile.words, program.loose, alive, left, taken)) {
      std::array<std::uint64_t, (kBits + 1) * kGroupWords> slices;
      std::uint64_t* next = slices.data();
      store(alive, next);
      for (const Slice& bit : left) store(bit, next += kGroupWords);
      report(slices, tile.origin + first, tile.origin + tile.places, program, block.hits);
    }
    block.budget.earn(share * kGroup);
    block.budget.spend(static_cast<double>(static_cast<std::int64_t>(taken)) * group_nanoseconds(kBits));
    if (block.must_stop()) return false;
  }
  return true;
}

bool scan(const ScanTile& tile, const ScanProgram& program, double share, Block& block) {
  constexpr std::array kScans = {&scan_with<kCounterBits[0]>, &scan_with<kCounterBits[1]>, &scan_with<kCounterBits[2]>,
                                 &scan_with<kCounterBits[3]>, &scan_with<kCounterBits[4]>, &scan_with<kCounterBits[5]>,
                                 &scan_with<kCounterBits[6]>};
  return kScans[width_for(program.max_mismatches)](tile, program, share, block);
}

}  // namespace sigmill::match::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::match {

void mark_class(const std::uint8_t* classes, std::size_t words, std::uint8_t wanted, std::uint64_t* plane) {
  SIGMILL_DISPATCH(mark)(classes, words, wanted, plane);
}

bool scan_tile(const ScanTile& tile, const ScanProgram& program, double share, Block& block) {
  return SIGMILL_DISPATCH(scan)(tile, program, share, block);
}

double step_nanoseconds(std::size_t max_mismatches) { return SIGMILL_DISPATCH(place_nanoseconds)(max_mismatches); }

}  // namespace sigmill::match
#endif
