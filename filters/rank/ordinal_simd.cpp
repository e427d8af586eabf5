// Follows each window's pick through the sorted samples of a tile (after Weiss 2025, "Fast isotropic median
// filtering").
//
// A window remembers a pivot, an ordinal near its last pick, and how many of its samples lie below that. When it moves
// down a row, comparing the samples that enter and leave with the pivot keeps the count right; neighbouring windows do
// that in the lanes of a vector. The new pick is then a short walk away along the sorted list, of which 64 places at a
// time are tested for lying in the window. Both steps cost about the window's side over the lanes.
//
// Across an edge in the image, a large window's pick moves far. So large rectangles have no pivots: the list is cut
// into 256 bins, and column histograms name the bin of each pick, which bounds the walk whatever the data.
#include <algorithm>
#include <bit>

#include "filters/core/buffer.h"
#include "filters/rank/histogram.h"
#include "filters/rank/ordinal.h"
#include "filters/rank/select.h"
#include "filters/rank/word_bits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/ordinal_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The places that one word of bits stands for.
constexpr std::size_t kWordPlaces = 64;

/// Pivots lie only at the starts of grades, which are runs of 2^n words, so that 16 bits tell a sample's side of any.
using Grade = std::int16_t;
constexpr Grade kGapGrade = std::numeric_limits<Grade>::max();

/// The windows that move down together.
constexpr std::size_t kWindowsAbreast = 2 * hn::MaxLanes(hn::ScalableTag<Grade>());

/// A bit for each lane that is zero. Wide lanes are narrowed first: Highway packs their masks with PEXT, which some
/// CPUs take a hundred cycles over.
template <class V>
HWY_INLINE std::uint64_t zero_lanes(V lanes) {
  const hn::DFromV<V> d;
  const auto zero = hn::Eq(lanes, hn::Zero(d));
  std::uint64_t bits = 0;
  if constexpr (sizeof(hn::TFromV<V>) == 1) {
    hn::StoreMaskBits(d, zero, reinterpret_cast<std::uint8_t*>(&bits));
  } else {
    const hn::Rebind<std::int8_t, decltype(d)> bytes;
    const auto narrow = hn::DemoteTo(bytes, hn::BitCast(hn::RebindToSigned<decltype(d)>(), hn::VecFromMask(d, zero)));
    hn::StoreMaskBits(bytes, hn::MaskFromVec(narrow), reinterpret_cast<std::uint8_t*>(&bits));
  }
  return bits;
}

/// The grade of each sample of a padded tile, and how a window's count of those below a pivot changes as it moves.
class GradedTile {
 public:
  GradedTile(const SlidingWindow& window, std::span<const Place> places, TileSize padded)
      : window_(window), stride_(padded.width), grades_(padded.width * padded.height + kWindowsAbreast) {
    while (places.size() / kWordPlaces >> word_bits_ >= kGapGrade) ++word_bits_;
    has_gaps_ = places.size() < padded.width * padded.height;
    std::fill(grades_.begin() + (has_gaps_ ? 0 : places.size()), grades_.end(), kGapGrade);
    const std::size_t shift = std::countr_zero(kWordPlaces) + word_bits_;
    for (std::size_t i = 0; i < places.size(); ++i) {
      grades_[row_of(places[i]) * stride_ + column_of(places[i])] = static_cast<Grade>(i >> shift);
    }
    for (const WindowRun column : window.columns) {
      const std::size_t top = column.first * stride_ + edges_.size();
      edges_.push_back({top, top + column.length * stride_});
    }
  }

  bool has_gaps() const { return has_gaps_; }
  std::size_t word_bits() const { return word_bits_; }  ///< A grade has 2^this words.

  /// The samples that are not NaN in the first window.
  std::int32_t first_count() const {
    std::int32_t count = 0;
    for (std::size_t y = 0; y < window_.rows.size(); ++y) {
      const Grade* run = &grades_[y * stride_ + window_.rows[y].first];
      for (std::size_t i = 0; i < window_.rows[y].length; ++i) count += run[i] < kGapGrade;
    }
    return count;
  }

  /// For window `x` of the first row, as it moves right.
  std::int32_t change_rightwards(std::size_t x, Grade pivot) const {
    std::int32_t change = 0;
    for (std::size_t y = 0; y < window_.rows.size(); ++y) {
      const Grade* run = &grades_[y * stride_ + x + window_.rows[y].first];
      change += (run[window_.rows[y].length] < pivot) - (run[0] < pivot);
    }
    return change;
  }

  /// For all windows of row `y`, as they move down.
  void change_downwards(std::size_t y, std::span<const Grade> pivots, Grade* changes) const {
    const hn::ScalableTag<Grade> d;
    const std::size_t lanes = hn::Lanes(d);
    for (std::size_t x = 0; x < pivots.size(); x += kWindowsAbreast) {
      const Grade* corner = &grades_[y * stride_ + x];
      const auto left_pivots = hn::LoadU(d, &pivots[x]);
      const auto right_pivots = hn::LoadU(d, &pivots[x + lanes]);
      auto left = hn::Zero(d);
      auto right = hn::Zero(d);
      for (const Edge edge : edges_) {
        left = hn::Add(left, change_at(corner, edge, left_pivots));
        right = hn::Add(right, change_at(corner + lanes, edge, right_pivots));
      }
      hn::StoreU(left, d, changes + x);
      hn::StoreU(right, d, changes + x + lanes);
    }
  }

 private:
  /// The samples that one column of a window loses and gains, from its corner.
  struct Edge {
    std::size_t leaving;
    std::size_t entering;
  };

  template <class V>
  static HWY_INLINE V change_at(const Grade* corner, Edge edge, V pivots) {
    const hn::DFromV<V> d;
    // A true lane is −1.
    return hn::Sub(hn::VecFromMask(d, hn::Lt(hn::LoadU(d, corner + edge.leaving), pivots)),
                   hn::VecFromMask(d, hn::Lt(hn::LoadU(d, corner + edge.entering), pivots)));
  }

  const SlidingWindow& window_;
  std::size_t stride_;
  Buffer<Grade> grades_;
  std::vector<Edge> edges_;
  std::size_t word_bits_ = 0;
  bool has_gaps_ = false;
};

/// The sorted list, with columns and rows apart. What pads its last word comes after every pick, and with
/// 16-bit coordinates lies in no window.
template <class Coordinate>
class SortedPlaces {
 public:
  SortedPlaces(const SlidingWindow& window, std::span<const Place> places)
      : window_(window),
        width_(window.columns.size()),
        height_(window.rows.size()),
        columns_(round_up(places.size(), kWordPlaces)),
        rows_(columns_.size()) {
    std::fill(std::ranges::transform(places, columns_.begin(), column_of).out, columns_.end(),
              std::numeric_limits<Coordinate>::max());
    std::fill(std::ranges::transform(places, rows_.begin(), row_of).out, rows_.end(), 0);
  }

  /// The ordinal of rank `rank` in window (x, y), which has `before` samples ahead of `word`. Both follow the walk.
  HWY_INLINE std::uint32_t seek(std::size_t x, std::size_t y, std::int32_t rank, std::size_t& word,
                                std::int32_t& before) const {
    std::uint64_t bits = 0;
    if (before > rank) {
      while (before > rank) before -= count(bits = inside(--word, x, y));
    } else {
      while (before + count(bits = inside(word, x, y)) <= rank) {
        before += count(bits);
        ++word;
      }
    }
    return static_cast<std::uint32_t>(word * kWordPlaces + WordBits(bits).place_of(rank - before));
  }

  /// As seek(), from a pivot, which moves to the start of the pick's grade.
  HWY_INLINE std::uint32_t walk(std::size_t x, std::size_t y, std::int32_t rank, std::size_t word_bits, Grade& pivot,
                                std::int32_t& below) const {
    std::size_t word = static_cast<std::size_t>(pivot) << word_bits;
    std::int32_t before = below;
    const std::uint32_t ordinal = seek(x, y, rank, word, before);
    while (word >> word_bits << word_bits != word) before -= count(inside(--word, x, y));
    pivot = static_cast<Grade>(word >> word_bits);
    below = before;
    return ordinal;
  }

 private:
  static HWY_INLINE std::int32_t count(std::uint64_t bits) { return static_cast<std::int32_t>(hwy::PopCount(bits)); }

  /// A bit for each place of a word that lies in window (x, y).
  HWY_INLINE std::uint64_t inside(std::size_t word, std::size_t x, std::size_t y) const {
    const hn::CappedTag<Coordinate, kWordPlaces> d;
    const Coordinate* columns = &columns_[word * kWordPlaces];
    const Coordinate* rows = &rows_[word * kWordPlaces];
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < kWordPlaces; i += hn::Lanes(d)) {
      const auto outside =
          hn::Or(excess(hn::Load(d, columns + i), x, width_), excess(hn::Load(d, rows + i), y, height_));
      bits |= zero_lanes(outside) << i;
    }
    if (window_.area == width_ * height_) return bits;
    for (std::uint64_t left = bits; left != 0; left &= left - 1) {
      const std::size_t i = hwy::Num0BitsBelowLS1Bit_Nonzero64(left);
      const WindowRun run = window_.rows[rows[i] - y];
      bits ^= std::uint64_t{columns[i] - x - run.first >= run.length} << i;
    }
    return bits;
  }

  /// Zero from `first` on for `length`. What lies before wraps round to past the end.
  template <class V>
  static HWY_INLINE V excess(V coordinates, std::size_t first, std::size_t length) {
    const hn::DFromV<V> d;
    return hn::SaturatedSub(hn::Sub(coordinates, hn::Set(d, static_cast<Coordinate>(first))),
                            hn::Set(d, static_cast<Coordinate>(length - 1)));
  }

  const SlidingWindow& window_;
  std::size_t width_;
  std::size_t height_;
  Buffer<Coordinate> columns_;
  Buffer<Coordinate> rows_;
};

/// The rank to pick in a window that has `present` values, or −1 for none.
inline std::int32_t rank_among(const SlidingWindow& window, std::size_t present) {
  if (present == 0 || (window.propagates_nan && present < window.area)) return -1;
  return static_cast<std::int32_t>(percentile_rank(present, window.percentile));
}

template <class Coordinate>
void follow_picks(const SlidingWindow& window, std::span<const Place> places, TileSize padded,
                  ImageView<std::uint32_t> picks) {
  const GradedTile tile(window, places, padded);
  const SortedPlaces<Coordinate> sorted(window, places);
  const bool gaps = tile.has_gaps();
  const std::size_t word_bits = sizeof(Coordinate) == 1 ? 0 : tile.word_bits();
  const std::int32_t full_rank = rank_among(window, window.area);
  std::vector<Grade> pivots(round_up(picks.width, kWindowsAbreast));
  const std::vector<Grade> gap_pivots(pivots.size(), kGapGrade);
  std::vector<Grade> changes(pivots.size());
  std::vector<std::int32_t> below(picks.width);
  std::vector<std::int32_t> present(picks.width, gaps ? tile.first_count() : 0);

  for (std::size_t y = 0; y < picks.height; ++y) {
    if (y > 0) {
      tile.change_downwards(y - 1, pivots, changes.data());
      for (std::size_t x = 0; x < picks.width; ++x) below[x] += changes[x];
    }
    if (y > 0 && gaps) {
      tile.change_downwards(y - 1, gap_pivots, changes.data());
      for (std::size_t x = 0; x < picks.width; ++x) present[x] += changes[x];
    }
    std::uint32_t* row = picks.row(y);
    for (std::size_t x = 0; x < picks.width; ++x) {
      if (HWY_UNLIKELY(y == 0 && x > 0)) {
        pivots[x] = pivots[x - 1];
        below[x] = below[x - 1] + tile.change_rightwards(x - 1, pivots[x]);
        if (gaps) present[x] = present[x - 1] + tile.change_rightwards(x - 1, kGapGrade);
      }
      const std::int32_t rank = gaps ? rank_among(window, present[x]) : full_rank;
      row[x] = rank < 0 ? kNoOrdinal : sorted.walk(x, y, rank, word_bits, pivots[x], below[x]);
    }
  }
}

/// For a rectangle, on a tile with no gaps.
void pick_through_bins(const SlidingWindow& window, std::span<const Place> places, TileSize padded,
                       ImageView<std::uint32_t> picks) {
  // A pick's ordinal is its rank, plus at most the samples outside its window. The two end bins take all others.
  constexpr std::size_t kLastBin = std::numeric_limits<std::uint8_t>::max();
  const std::int32_t rank = rank_among(window, window.area);
  const std::size_t words = divide_up(places.size(), kWordPlaces);
  const std::size_t first_word = rank / kWordPlaces;
  const std::size_t bin_words =
      divide_up((rank + places.size() - window.area) / kWordPlaces + 1 - first_word, kLastBin - 1);
  const auto end_of = [=](std::size_t bin) {
    return bin == kLastBin ? words : std::min(first_word + bin * bin_words, words);
  };

  Buffer<std::uint8_t> bins(places.size());
  for (std::size_t bin = 0, i = 0; bin <= kLastBin; ++bin) {
    for (const std::size_t end = std::min(end_of(bin) * kWordPlaces, places.size()); i < end; ++i) {
      bins[row_of(places[i]) * padded.width + column_of(places[i])] = static_cast<std::uint8_t>(bin);
    }
  }
  Buffer<std::uint8_t> picked(picks.width * picks.height);
  Buffer<BinCounts> counts(picked.size());
  filter_by_histograms({bins.data(), padded.width, padded.height}, rank, {picked.data(), picks.width, picks.height},
                       counts.data());

  const SortedPlaces<std::uint16_t> sorted(window, places);
  for (std::size_t y = 0, i = 0; y < picks.height; ++y) {
    for (std::size_t x = 0; x < picks.width; ++x, ++i) {
      const bool from_end = counts[i].through - rank <= rank - counts[i].before;
      std::size_t word = end_of(picked[i] - (from_end ? 0 : 1));
      std::int32_t before = from_end ? counts[i].through : counts[i].before;
      picks.row(y)[x] = sorted.seek(x, y, rank, word, before);
    }
  }
}

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::rank {

/// Rectangles with both sides this long go through bins. Chosen with the median benchmarks of
/// tests/bench/rank_bench.cpp.
constexpr std::size_t kMinBinnedSide = 162;

void pick_ordinals(const SlidingWindow& window, std::span<const Place> places, ImageView<std::uint32_t> picks) {
  const TileSize padded = {picks.width + window.columns.size() - 1, picks.height + window.rows.size() - 1};
  if (std::max(padded.width, padded.height) <= kMaxByteSide) {
    SIGMILL_DISPATCH(follow_picks<std::uint8_t>)(window, places, padded, picks);
  } else if (window.columns.size() >= kMinBinnedSide && window.area == window.columns.size() * window.rows.size() &&
             places.size() == padded.width * padded.height) {
    SIGMILL_DISPATCH(pick_through_bins)(window, places, padded, picks);
  } else {
    SIGMILL_DISPATCH(follow_picks<std::uint16_t>)(window, places, padded, picks);
  }
}

std::size_t pick_ordinals_bytes(TileSize padded, std::size_t picks) {
  // A sample has two coordinates and a grade or a bin. A column has histograms, or else less.
  return padded.width * padded.height * 3 * sizeof(std::uint16_t) + picks * (1 + sizeof(BinCounts)) +
         std::max(padded.width, padded.height) * kTiersPerColumn * kTierBins * sizeof(ColumnCount);
}

}  // namespace sigmill::rank
#endif
