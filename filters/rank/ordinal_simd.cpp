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
#include <utility>

#include "filters/core/buffer.h"
#include "filters/rank/deal_out.h"
#include "filters/rank/histogram.h"
#include "filters/rank/ordinal.h"
#include "filters/rank/select.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/ordinal_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/rank/sorted_places-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Pivots lie only at the starts of grades, which are runs of 2^n words, so that 16 bits tell a sample's side of any.
using Grade = std::int16_t;
constexpr Grade kGapGrade = std::numeric_limits<Grade>::max();

/// The windows that move down together.
constexpr std::size_t kWindowsAbreast = 2 * hn::MaxLanes(hn::ScalableTag<Grade>());

/// The grade of each sample of a padded tile, and how a window's count of those below a pivot changes as it moves.
class GradedTile {
 public:
  GradedTile(const SlidingWindow& window, std::span<const Place> places, TileSize padded)
      : window_(window), stride_(padded.width), grades_(padded.width * padded.height + kWindowsAbreast) {
    while (places.size() / kWordPlaces >> word_bits_ >= kGapGrade) ++word_bits_;
    has_gaps_ = places.size() < padded.width * padded.height;
    std::fill(grades_.begin() + (has_gaps_ ? 0 : places.size()), grades_.end(), kGapGrade);
    const std::size_t shift = std::countr_zero(kWordPlaces) + word_bits_;
    for (std::size_t first = 0; first < places.size(); first += kWordPlaces)
      mark(places.subspan(first, std::min(kWordPlaces, places.size() - first)), static_cast<Grade>(first >> shift));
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
#pragma GCC unroll 2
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

  [[gnu::noinline]] void mark(std::span<const Place> places, Grade grade) {
    const auto sample_at = [grades = grades_.data(), stride = stride_](Place place) {
      return grades + row_of(place) * stride + column_of(place);
    };
    for (; places.size() >= kScatteredAtOnce; places = places.subspan(kScatteredAtOnce)) {
      Place held[kScatteredAtOnce];
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kScatteredAtOnce; ++k) held[k] = places[k];
      asm("" : : : "memory");  // Or the compiler would put each load back beside its store.
      SIGMILL_UNROLL
      for (const Place place : held) *sample_at(place) = grade;
    }
    for (const Place place : places) *sample_at(place) = grade;
  }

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

/// The rank to pick in a window that has `present` values, or −1 for none.
inline std::int32_t rank_among(const SlidingWindow& window, std::size_t present) {
  if (present == 0 || (window.propagates_nan && present < window.area)) return -1;
  return static_cast<std::int32_t>(percentile_rank(present, window.percentile));
}

/// A row of windows, which moves down a tile.
template <class Coordinate, Outline kOutline>
class WindowRow {
 public:
  WindowRow(const SlidingWindow& window, std::span<const Place> places, TileSize padded, std::size_t width)
      : window_(window),
        tile_(window, places, padded),
        sorted_(window, places),
        whole_words_(places.size() / kWordPlaces),
        walks_(width, {.rank = rank_among(window, window.area)}),
        pivots_(round_up(width, kWindowsAbreast)),
        gap_pivots_(pivots_.size(), kGapGrade),
        changes_(pivots_.size()),
        present_(width, tile_.has_gaps() ? tile_.first_count() : 0),
        open_(width),
        still_open_(width) {}

  /// Each window of the first row starts from the one to its left.
  void start(std::uint32_t* picks) {
    for (std::size_t x = 0; x < walks_.size(); ++x) {
      Walk& walk = walks_[x];
      if (x > 0) {
        walk = walks_[x - 1];
        walk.before += tile_.change_rightwards(x - 1, pivots_[x - 1]);
        if (tile_.has_gaps()) present_[x] = present_[x - 1] + tile_.change_rightwards(x - 1, kGapGrade);
      }
      if (tile_.has_gaps()) walk.rank = rank_among(window_, present_[x]);
      if (walk.rank >= 0) seek(x, 0);
      picks[x] = settle(x, 0);
    }
  }

  void move_to(std::size_t y, std::uint32_t* picks) {
    const std::size_t width = walks_.size();
    if (tile_.has_gaps()) {
      tile_.change_downwards(y - 1, gap_pivots_, changes_.data());
      for (std::size_t x = 0; x < width; ++x) walks_[x].rank = rank_among(window_, present_[x] += changes_[x]);
    }
    tile_.change_downwards(y - 1, pivots_, changes_.data());
    // How far a walk goes cannot be foreseen. So all take a step, without a branch, and then those that need another.
    std::size_t open = 0;
    for (std::size_t x = 0; x < width; ++x) {
      walks_[x].before += changes_[x];
      open_[open] = static_cast<std::uint16_t>(x);
      open += walks_[x].rank >= 0;
    }
    while (open > kFewestSteppers) open = step(open, y);
    for (std::size_t i = 0; i < open; ++i) seek(open_[i], y);
    for (std::size_t x = 0; x < width; ++x) picks[x] = settle(x, y);
  }

 private:
  /// With fewer, each step would wait for the one before.
  static constexpr std::size_t kFewestSteppers = 3;

  struct Walk {
    std::uint32_t word = 0;
    std::int32_t before = 0;  ///< The window's samples ahead of the word.
    std::int32_t rank = 0;
    std::uint64_t bits = 0;  ///< Those in the word, once it holds the pick.
  };

  /// The open windows look at the next word towards their picks. It gives how many stay open. In two loops, more
  /// windows are in flight than in one.
  HWY_INLINE std::size_t step(std::size_t count, std::size_t y) {
    const auto backwards = [](const Walk& walk) { return (walk.rank - walk.before) >> 31; };  // −1 or 0, as is `on`.
    for (const std::size_t x : std::span(open_).first(count))
      walks_[x].bits = sorted_.inside(walks_[x].word + backwards(walks_[x]), x, y);
    std::size_t open = 0;
    for (const std::uint16_t x : std::span(open_).first(count)) {
      Walk& walk = walks_[x];
      const std::int32_t back = backwards(walk);
      const std::int32_t inside = count_bits(walk.bits);
      const std::int32_t before = walk.before - (inside & back);
      const std::int32_t on = (before + inside - 1 - walk.rank) >> 31;
      walk.word += back - on;
      walk.before = before + (inside & on);
      still_open_[open] = x;
      open += static_cast<std::uint32_t>(on | (walk.rank - before)) >> 31;
    }
    open_.swap(still_open_);
    return open;
  }

  HWY_INLINE void seek(std::size_t x, std::size_t y) {
    Walk& walk = walks_[x];
    std::size_t word = walk.word;
    std::int32_t before = walk.before;
    const std::uint64_t bits = sorted_.seek(x, y, walk.rank, word, before);
    walk = {static_cast<std::uint32_t>(word), before, walk.rank, bits};
  }

  /// Gives the pick, and moves the pivot to the nearer end of its word, or to the start of its grade if that is longer.
  HWY_INLINE std::uint32_t settle(std::size_t x, std::size_t y) {
    Walk& walk = walks_[x];
    const std::size_t word_bits = sizeof(Coordinate) == 1 ? 0 : tile_.word_bits();
    std::uint32_t pick = kNoOrdinal;
    if (HWY_LIKELY(walk.rank >= 0)) {
      const std::int32_t ahead = walk.rank - walk.before;
      pick = static_cast<std::uint32_t>(walk.word * kWordPlaces + sorted_.place_of_bit(walk.bits, ahead));
      const std::int32_t count = count_bits(walk.bits);
      const std::int32_t on = word_bits == 0 && walk.word < whole_words_ ? (count - 1 - 2 * ahead) >> 31 : 0;
      walk.word -= on;
      walk.before += count & on;
      while (walk.word >> word_bits << word_bits != walk.word)
        walk.before -= count_bits(sorted_.inside(--walk.word, x, y));
    }
    pivots_[x] = static_cast<Grade>(walk.word >> word_bits);
    return pick;
  }

  const SlidingWindow& window_;
  GradedTile tile_;
  SortedPlaces<Coordinate, kOutline> sorted_;
  std::size_t whole_words_;
  std::vector<Walk> walks_;
  std::vector<Grade> pivots_;
  std::vector<Grade> gap_pivots_;
  std::vector<Grade> changes_;
  std::vector<std::int32_t> present_;
  std::vector<std::uint16_t> open_;  // The windows whose walks go on.
  std::vector<std::uint16_t> still_open_;
};

template <class Coordinate, Outline kOutline>
HWY_FLATTEN void follow_with(const SlidingWindow& window, std::span<const Place> places, TileSize padded,
                             ImageView<std::uint32_t> picks) {
  WindowRow<Coordinate, kOutline> row(window, places, padded, picks.width);
  row.start(picks.row(0));
  for (std::size_t y = 1; y < picks.height; ++y) row.move_to(y, picks.row(y));
}

template <class Coordinate>
void follow_picks(const SlidingWindow& window, std::span<const Place> places, TileSize padded,
                  ImageView<std::uint32_t> picks) {
  const std::size_t side = window.rows.size();
  if (window.area == side * window.columns.size())
    return follow_with<Coordinate, Outline::rectangle>(window, places, padded, picks);
  if constexpr (sizeof(Coordinate) == 1) {
    if (side == window.columns.size() && side < kMaxByteSide) {
      const auto follow =
          side % 2 == 1 ? follow_with<Coordinate, Outline::odd_circle> : follow_with<Coordinate, Outline::even_circle>;
      return follow(window, places, padded, picks);
    }
  }
  follow_with<Coordinate, Outline::ellipse>(window, places, padded, picks);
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

  const SortedPlaces<std::uint16_t, Outline::rectangle> sorted(window, places);
  for (std::size_t y = 0, i = 0; y < picks.height; ++y) {
    for (std::size_t x = 0; x < picks.width; ++x, ++i) {
      const bool from_end = counts[i].through - rank <= rank - counts[i].before;
      std::size_t word = end_of(picked[i] - (from_end ? 0 : 1));
      std::int32_t before = from_end ? counts[i].through : counts[i].before;
      const std::uint64_t bits = sorted.seek(x, y, rank, word, before);
      picks.row(y)[x] = static_cast<std::uint32_t>(word * kWordPlaces + sorted.place_of_bit(bits, rank - before));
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
