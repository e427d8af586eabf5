// The 8-bit rank filter in constant time a pixel, for any rectangle (Perreault and Hébert 2007). Each column keeps a
// histogram of the window's rows, and the window's own histogram gains one column and loses one as it moves right.
//
// A histogram has two tiers of 16 bins: a coarse one for a value's high four bits, and under each of its bins a fine
// one for the low four. Bins hold running totals, so one comparison of a vector finds the bin that holds a rank. Only
// the fine tier under that bin is brought up to date.
#include <algorithm>
#include <array>

#include "filters/core/buffer.h"
#include "filters/rank/histogram.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/histogram_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The 16 counts that start at kTierSteps[16 - n] are 0 before bin n, and 1 from there on.
alignas(kAlignment) constexpr auto kTierSteps = [] {
  std::array<ColumnCount, 2 * kTierBins> steps{};
  std::fill(steps.begin() + kTierBins, steps.end(), 1);
  return steps;
}();

/// A coarse bin counts the values before it, and a fine one those up to and in it.
class ColumnHistograms {
 public:
  explicit ColumnHistograms(std::size_t columns)
      : plane_((columns | 1) * kTierBins), counts_(plane_ * kTiersPerColumn, 0) {}

  /// One tier of every column, side by side.
  const ColumnCount* coarse() const { return counts_.data(); }
  const ColumnCount* fine(std::size_t bin) const { return &counts_[(bin + 1) * plane_]; }

  void add(const std::uint8_t* row, std::size_t columns) {
    ColumnCount* column = counts_.data();
    for (std::size_t x = 0; x < columns; ++x, column += kTierBins) tally<true>(column, plane_, row[x]);
  }

  void replace(const std::uint8_t* leaving, const std::uint8_t* entering, std::size_t columns) {
    const std::size_t plane = plane_;
    ColumnCount* column = counts_.data();
    for (std::size_t x = 0; x < columns; ++x, column += kTierBins) {
      tally<false>(column, plane, leaving[x]);
      tally<true>(column, plane, entering[x]);
    }
  }

 private:
  template <bool kAdd>
  static HWY_INLINE void tally(ColumnCount* column, std::size_t plane, std::size_t value) {
    step<kAdd>(column, value / kTierBins + 1);
    step<kAdd>(column + (value / kTierBins + 1) * plane, value % kTierBins);
  }

  template <bool kAdd>
  static HWY_INLINE void step(ColumnCount* tier, std::size_t first_bin) {
    const hn::CappedTag<ColumnCount, kTierBins> d;
    for (std::size_t i = 0; i < kTierBins; i += hn::Lanes(d)) {
      const auto ones = hn::LoadU(d, &kTierSteps[kTierBins - first_bin + i]);
      const auto counts = hn::Load(d, tier + i);
      hn::Store(kAdd ? hn::Add(counts, ones) : hn::Sub(counts, ones), d, tier + i);
    }
  }

  std::size_t plane_;  ///< An odd number of tiers, so that a column's tiers fall in different sets of the cache.
  Buffer<ColumnCount> counts_;
};

/// One tier of the window's histogram, in vectors. Count must hold the window's area.
template <class Count>
class WindowTier {
 public:
  /// Becomes the sum of `width` columns.
  HWY_INLINE void sum(const ColumnCount* columns, std::size_t width) {
    for (std::size_t i = 0; i < kVectors; ++i) {
      auto total = hn::Zero(D());
      for (std::size_t x = 0; x < width; ++x) total = hn::Add(total, widen(load(columns + x * kTierBins, i)));
      bins_[i] = total;
    }
  }

  /// Moves one column right from the window that starts at `columns`.
  HWY_INLINE void slide(const ColumnCount* columns, std::size_t width) {
    for (std::size_t i = 0; i < kVectors; ++i) {
      bins_[i] = hn::Add(bins_[i], widen(hn::Sub(load(columns + width * kTierBins, i), load(columns, i))));
    }
  }

  HWY_INLINE std::size_t bins_up_to(Count total) const {
    std::size_t above = 0;
    for (std::size_t i = 0; i < kVectors; ++i) above += hn::CountTrue(D(), hn::Gt(bins_[i], hn::Set(D(), total)));
    return kTierBins - above;
  }

  HWY_INLINE Count at(std::size_t bin) const {
    HWY_ALIGN Count totals[kTierBins];
    for (std::size_t i = 0; i < kVectors; ++i) hn::Store(bins_[i], D(), totals + i * kStep);
    return totals[bin];
  }

 private:
  using D = hn::CappedTag<Count, kTierBins>;
  using Narrow = hn::Rebind<ColumnCount, D>;
  static constexpr std::size_t kStep = hn::MaxLanes(D());
  static constexpr std::size_t kVectors = kTierBins / kStep;

  static HWY_INLINE hn::Vec<Narrow> load(const ColumnCount* tier, std::size_t vector) {
    return hn::Load(Narrow(), tier + vector * kStep);
  }

  static HWY_INLINE hn::Vec<D> widen(hn::Vec<Narrow> counts) {
    if constexpr (std::is_same_v<Count, ColumnCount>) {
      return counts;
    } else {
      return hn::PromoteTo(D(), counts);
    }
  }

  hn::Vec<D> bins_[kVectors];
};

template <class Count>
void pick_along_row(const ColumnHistograms& columns, std::size_t width, Count rank, std::span<std::uint8_t> out,
                    BinCounts* counts) {
  WindowTier<Count> coarse;
  WindowTier<Count> parked[kTierBins];
  std::array<std::size_t, kTierBins> parked_at;  // Where each fine tier was last right.
  parked_at.fill(out.size());
  const ColumnCount* coarse_columns = columns.coarse();
  coarse.sum(coarse_columns, width);
  std::size_t bin = coarse.bins_up_to(rank) - 1;
  for (std::size_t x = 0;;) {
    const ColumnCount* fine_columns = columns.fine(bin);
    WindowTier<Count> fine;
    if (parked_at[bin] > x || x - parked_at[bin] > width / 2) {
      fine.sum(fine_columns + x * kTierBins, width);
    } else {
      fine = parked[bin];
      for (std::size_t at = parked_at[bin]; at < x; ++at) fine.slide(fine_columns + at * kTierBins, width);
    }
    const std::size_t held = bin;
    while (bin == held) {
      const Count before = coarse.at(held);
      const std::size_t low = fine.bins_up_to(static_cast<Count>(rank - before));
      out[x] = static_cast<std::uint8_t>(held * kTierBins + low);
      if (counts != nullptr) counts[x] = {before + (low == 0 ? 0 : fine.at(low - 1)), before + fine.at(low)};
      if (x + 1 == out.size()) return;
      coarse.slide(coarse_columns + x * kTierBins, width);
      fine.slide(fine_columns + x * kTierBins, width);
      bin = coarse.bins_up_to(rank) - 1;
      ++x;
    }
    parked[held] = fine;
    parked_at[held] = x;
  }
}

void slide_histograms(ImageView<const std::uint8_t> in, std::size_t rank, ImageView<std::uint8_t> out,
                      BinCounts* counts) {
  const std::size_t width = in.width - out.width + 1;
  const std::size_t height = in.height - out.height + 1;
  ColumnHistograms columns(in.width);
  for (std::size_t y = 0; y < height; ++y) columns.add(in.row(y), in.width);
  for (std::size_t y = 0; y < out.height; ++y) {
    if (y > 0) columns.replace(in.row(y - 1), in.row(y - 1 + height), in.width);
    BinCounts* row_counts = counts == nullptr ? nullptr : counts + y * out.width;
    if (width * height <= std::numeric_limits<std::int16_t>::max()) {
      pick_along_row(columns, width, static_cast<std::int16_t>(rank), {out.row(y), out.width}, row_counts);
    } else {
      pick_along_row(columns, width, static_cast<std::int32_t>(rank), {out.row(y), out.width}, row_counts);
    }
  }
}

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::rank {

void filter_by_histograms(ImageView<const std::uint8_t> in, std::size_t rank, ImageView<std::uint8_t> out,
                          BinCounts* counts) {
  SIGMILL_DISPATCH(slide_histograms)(in, rank, out, counts);
}

}  // namespace sigmill::rank
#endif
