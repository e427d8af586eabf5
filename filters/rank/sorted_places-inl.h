// The sorted list of a tile's places, and which of them lie in a window, 64 at a time.

#if defined(SIGMILL_RANK_SORTED_PLACES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_RANK_SORTED_PLACES_INL_H
#undef SIGMILL_RANK_SORTED_PLACES_INL_H
#else
#define SIGMILL_RANK_SORTED_PLACES_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <limits>

#include "filters/core/buffer.h"
#include "filters/core/transpose-inl.h"
#include "filters/rank/ordinal.h"
#include "filters/rank/word_bits.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The places that one word of bits stands for.
constexpr std::size_t kWordPlaces = 64;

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

/// How places are tested. A circle needs coordinates of one byte; any other ellipse is tested a place at a time.
enum class Outline { rectangle, odd_circle, even_circle, ellipse };

HWY_INLINE std::int32_t count_bits(std::uint64_t bits) { return static_cast<std::int32_t>(hwy::PopCount(bits)); }

/// Zero where a·(a + step) + b·(b + step) is at most `most`. The lanes of a and b are from 0 to 128, and 128 is
/// outside.
template <bool kStep, class V>
HWY_INLINE V past_circle(V a, V b, std::uint16_t most) {
  const hn::DFromV<V> d;
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  // Highway 1.0 has no sum of the products of neighbouring bytes. It takes 128 for negative, which comes out as large.
  const hn::RepartitionToWide<decltype(d)> wide;
  const auto excess = [&](V pairs) HWY_ATTR {
    const V stepped = kStep ? hn::Add(pairs, hn::Set(d, 1)) : pairs;
#if HWY_TARGET == HWY_AVX3
    const hn::Vec<decltype(wide)> sums{_mm512_maddubs_epi16(stepped.raw, pairs.raw)};
#else
    const hn::Vec<decltype(wide)> sums{_mm256_maddubs_epi16(stepped.raw, pairs.raw)};
#endif
    return hn::SaturatedSub(sums, hn::Set(wide, most)).raw;
  };
#if HWY_TARGET == HWY_AVX3
  return V{_mm512_packs_epi16(excess(hn::InterleaveLower(d, a, b)), excess(hn::InterleaveUpper(d, a, b)))};
#else
  return V{_mm256_packs_epi16(excess(hn::InterleaveLower(d, a, b)), excess(hn::InterleaveUpper(d, a, b)))};
#endif
#else
  // The compiler vectorises this.
  std::uint8_t first[hn::MaxLanes(d)];
  std::uint8_t second[hn::MaxLanes(d)];
  hn::StoreU(a, d, first);
  hn::StoreU(b, d, second);
  for (std::size_t i = 0; i < std::size(first); ++i)
    first[i] = static_cast<std::uint16_t>(first[i] * (first[i] + kStep) + second[i] * (second[i] + kStep)) > most;
  return hn::LoadU(d, first);
#endif
}

/// Columns and rows lie apart. What pads the last word comes after every pick, and with 16-bit coordinates lies in no
/// window.
template <class Coordinate, Outline kOutline>
class SortedPlaces {
 public:
  SortedPlaces(const SlidingWindow& window, std::span<const Place> places)
      : runs_(window.rows.data()),
        width_(window.columns.size()),
        height_(window.rows.size()),
        columns_(round_up(places.size(), kWordPlaces)),
        rows_(columns_.size()) {
    Coordinate* HWY_RESTRICT columns = columns_.data();
    Coordinate* HWY_RESTRICT rows = rows_.data();
    for (std::size_t i = 0; i < places.size(); ++i) {
      columns[i] = static_cast<Coordinate>(column_of(places[i]));
      rows[i] = static_cast<Coordinate>(row_of(places[i]));
    }
    std::fill(columns + places.size(), columns_.end(), std::numeric_limits<Coordinate>::max());
    std::fill(rows + places.size(), rows_.end(), 0);
  }

  /// Walks to the word that holds rank `rank` of window (x, y), which has `before` samples ahead of `word`. Both follow
  /// the walk. It gives that word's inside().
  HWY_INLINE std::uint64_t seek(std::size_t x, std::size_t y, std::int32_t rank, std::size_t& word,
                                std::int32_t& before) const {
    std::uint64_t bits = 0;
    if (before > rank) {
      while (before > rank) before -= count_bits(bits = inside(--word, x, y));
    } else {
      while (before + count_bits(bits = inside(word, x, y)) <= rank) {
        before += count_bits(bits);
        ++word;
      }
    }
    return bits;
  }

  /// Where the set bit is that has `before` set bits below it.
  HWY_INLINE std::size_t place_of_bit(std::uint64_t bits, std::int32_t before) const {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    if (has_fast_pdep_) return hwy::Num0BitsBelowLS1Bit_Nonzero64(_pdep_u64(std::uint64_t{1} << before, bits));
#endif
    return WordBits(bits).place_of(before);
  }

  /// A bit for each place of a word that lies in window (x, y).
  HWY_INLINE std::uint64_t inside(std::size_t word, std::size_t x, std::size_t y) const {
    const hn::CappedTag<Coordinate, kWordPlaces> d;
    const Coordinate* columns = &columns_[word * kWordPlaces];
    const Coordinate* rows = &rows_[word * kWordPlaces];
    std::uint64_t bits = 0;
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kWordPlaces; i += hn::MaxLanes(d))
      bits |= zero_lanes(outside(hn::Load(d, columns + i), hn::Load(d, rows + i), x, y)) << i;
    for (std::uint64_t left = kOutline == Outline::ellipse ? bits : 0; left != 0; left &= left - 1) {
      const std::size_t i = hwy::Num0BitsBelowLS1Bit_Nonzero64(left);
      const WindowRun run = runs_[rows[i] - y];
      bits ^= std::uint64_t{columns[i] - x - run.first >= run.length} << i;
    }
    return bits;
  }

 private:
  /// Zero in the window, or for an ellipse in its rectangle. What lies before that wraps round to past its end.
  template <class V>
  HWY_INLINE V outside(V columns, V rows, std::size_t x, std::size_t y) const {
    const hn::DFromV<V> d;
    const auto set = [d](std::size_t value) HWY_ATTR { return hn::Set(d, static_cast<Coordinate>(value)); };
    if constexpr (kOutline == Outline::rectangle || kOutline == Outline::ellipse) {
      return hn::Or(hn::SaturatedSub(hn::Sub(columns, set(x)), set(width_ - 1)),
                    hn::SaturatedSub(hn::Sub(rows, set(y)), set(height_ - 1)));
    } else {
      // An even circle's centre lies between pixels, and (2a + 1)² is 4a·(a + 1) + 1.
      constexpr bool kEven = kOutline == Outline::even_circle;
      const auto distance = [&](V coordinates, std::size_t first) HWY_ATTR {
        const auto offset =
            hn::BitCast(hn::RebindToSigned<decltype(d)>(), hn::Sub(coordinates, set(first + width_ / 2)));
        return hn::BitCast(d, kEven ? hn::Max(offset, hn::Not(offset)) : hn::Abs(offset));
      };
      const auto most = static_cast<std::uint16_t>(width_ / 2 * (width_ / 2) - (kEven ? 1 : 0));
      return past_circle<kEven>(distance(columns, x), distance(rows, y), most);
    }
  }

#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  bool has_fast_pdep_ = !__builtin_cpu_is("amdfam15h") && !__builtin_cpu_is("amdfam17h");
#endif
  const WindowRun* runs_;
  std::size_t width_;
  std::size_t height_;
  Buffer<Coordinate> columns_;
  Buffer<Coordinate> rows_;
};

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
