// Myers's recurrence along diagonals (Hyyrö 2003), with the text in the bits and a band in each lane. Edits never fall
// along a diagonal, so each keeps a bit-sliced count of those that are left to it, and is out once that borrows. A
// group of bands is left as soon as all its diagonals are, which on ordinary text takes a few rows for each edit.
#include <array>
#include <bit>

#include "filters/match/edits/ends.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/match/edits/bands_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::match::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using BandWords = hn::ScalableTag<std::uint64_t>;
using BandVector = hn::Vec<BandWords>;
constexpr std::size_t kBandLanes = hn::MaxLanes(BandWords());
static_assert(kBandGroup % (2 * kBandLanes) == 0);

/// A row of a vector of bands.
template <std::size_t kBits>
struct BandRow {
  BandVector rises;  // Where the edits rise and fall from one place to the next.
  BandVector falls;
  BandVector alive;
  std::array<BandVector, kBits> left;
};

template <std::size_t kBits>
HWY_INLINE BandRow<kBits> first_band_row(const BandScan& scan) {
  const BandWords d;
  constexpr std::uint64_t kAll = ~std::uint64_t{0};
  BandRow<kBits> row{hn::Zero(d), hn::Zero(d), hn::Set(d, (kAll << scan.guard) & (kAll >> scan.guard)), {}};
  for (std::size_t bit = 0; bit < kBits; ++bit) row.left[bit] = hn::Set(d, (scan.max_edits >> bit & 1) != 0 ? kAll : 0);
  return row;
}

template <std::size_t kBits>
HWY_INLINE void next_band_row(BandRow<kBits>& row, const std::uint64_t* words, int down, int up) {
  const BandWords d;
  const auto equal =
      hn::Or(hn::ShiftRightSame(hn::LoadU(d, words), down), hn::ShiftLeftSame(hn::LoadU(d, words + 1), up));
  const auto carried = hn::Xor(hn::Add(hn::And(equal, row.rises), row.rises), row.rises);
  const auto free = hn::Or(carried, hn::Or(equal, row.falls));  // The diagonal step costs nothing.
  const auto not_higher = hn::AndNot(row.falls, hn::Or(free, row.rises));
  const auto lower = hn::And(free, row.rises);
  const auto next_free = hn::ShiftRight<1>(free);
  row.rises = hn::Or(lower, hn::AndNot(next_free, not_higher));
  row.falls = hn::AndNot(not_higher, next_free);

  auto borrow = hn::Not(free);
  for (BandVector& bit : row.left) {
    bit = hn::Xor(bit, borrow);
    borrow = hn::And(bit, borrow);
  }
  row.alive = hn::AndNot(borrow, row.alive);
}

/// `slices` holds the diagonals that are alive, and then each bit of their counts.
HWY_NOINLINE void report_bands(std::span<const std::uint64_t> slices, const BandScan& scan, std::size_t first_band,
                               std::vector<EditEnd>& ends) {
  for (std::size_t lane = 0; lane < kBandLanes; ++lane) {
    for (std::uint64_t alive = slices[lane]; alive != 0; alive &= alive - 1) {
      const int bit = std::countr_zero(alive);
      const std::size_t last =
          (first_band + lane) * (64 - 2 * scan.guard) + bit + scan.steps.size() - 1 - 2 * scan.guard;
      if (last >= scan.length) continue;
      std::uint64_t left = 0;
      for (std::size_t at = slices.size() - kBandLanes + lane; at >= kBandLanes; at -= kBandLanes) {
        left = 2 * left + (slices[at] >> bit & 1);
      }
      ends.push_back({static_cast<std::uint32_t>(last), static_cast<std::uint32_t>(scan.max_edits - left)});
    }
  }
}

template <std::size_t kBits>
HWY_INLINE void report_band_row(const BandRow<kBits>& row, const BandScan& scan, std::size_t first_band,
                                std::vector<EditEnd>& ends) {
  std::array<std::uint64_t, (kBits + 1) * kBandLanes> slices;
  hn::StoreU(row.alive, BandWords(), slices.data());
  for (std::size_t bit = 0; bit < kBits; ++bit) hn::StoreU(row.left[bit], BandWords(), &slices[(bit + 1) * kBandLanes]);
  report_bands(slices, scan, first_band, ends);
}

/// Two vectors at a time, since a row's steps wait for each other.
template <std::size_t kBits>
void scan_bands_with(const BandScan& scan, std::vector<EditEnd>& ends) {
  constexpr std::size_t kRowsBetweenChecks = 3;
  const std::size_t rows = scan.steps.size();
  const auto stride = static_cast<int>(64 - 2 * scan.guard);
  const std::size_t first_check = std::min(9 + 5 * scan.max_edits / 2, rows);
  for (std::size_t band = 0; band < scan.bands; band += 2 * kBandLanes) {
    BandRow<kBits> low = first_band_row<kBits>(scan);
    BandRow<kBits> high = low;
    bool alive = true;
    for (std::size_t row = 0, check = first_check; alive && row < rows;
         check = std::min(row + kRowsBetweenChecks, rows)) {
      for (; row < check; ++row) {
        const BandStep step = scan.steps[row];
        next_band_row(low, step.words + band, step.shift, stride - step.shift);
        next_band_row(high, step.words + band + kBandLanes, step.shift, stride - step.shift);
      }
      alive = !hn::AllTrue(BandWords(), hn::Eq(hn::Or(low.alive, high.alive), hn::Zero(BandWords())));
    }
    if (!alive) continue;
    report_band_row(low, scan, band, ends);
    report_band_row(high, scan, band + kBandLanes, ends);
  }
}

void scan_any_bands(const BandScan& scan, std::vector<EditEnd>& ends) {
  static_assert(kMaxBandEdits < 32);
  if (scan.max_edits < 4) return scan_bands_with<2>(scan, ends);
  scan.max_edits < 8 ? scan_bands_with<3>(scan, ends) : scan_bands_with<5>(scan, ends);
}

}  // namespace sigmill::match::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::match {

void scan_bands(const BandScan& scan, std::vector<EditEnd>& ends) { SIGMILL_DISPATCH(scan_any_bands)(scan, ends); }

}  // namespace sigmill::match
#endif
