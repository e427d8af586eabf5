// The medians of 3³ and 5³, by Batcher's merges, which neighbouring windows share (Adams 2021). Each line along z is
// sorted once, and so is each slice across x and z. Two windows below each other merge the slices that they have in
// common, keep only the middle of that, and each pick from this and their one other slice.
#include "filters/rank/order.h"
#include "filters/volume/median_tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/volume/median_cube_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::volume::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Merges kA and kB sorted vectors, which lie kStride apart. The compiler drops what no result needs.
template <std::size_t kA, std::size_t kB, std::size_t kStride = 1, class V>
HWY_INLINE void merge(const V* a, const V* b, V* out) {
  if constexpr (kA == 0 || kB == 0) {
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kA + kB; ++i) out[i] = (kA == 0 ? b : a)[i * kStride];
  } else if constexpr (kA + kB == 2) {
    const V first = *a;
    const V second = *b;
    out[0] = hn::Min(first, second);
    out[1] = hn::Max(first, second);
  } else {
    constexpr std::size_t kOdds = kA / 2 + kB / 2;
    constexpr std::size_t kEvens = kA + kB - kOdds;
    V evens[kEvens];
    V odds[kOdds];
    merge<(kA + 1) / 2, (kB + 1) / 2, 2 * kStride>(a, b, evens);
    merge<kA / 2, kB / 2, 2 * kStride>(kA > 1 ? a + kStride : a, kB > 1 ? b + kStride : b, odds);
    out[0] = evens[0];
#pragma GCC unroll 64
    for (std::size_t i = 0; i < (kA + kB - 1) / 2; ++i) {
      out[2 * i + 1] = hn::Min(odds[i], evens[i + 1]);
      out[2 * i + 2] = hn::Max(odds[i], evens[i + 1]);
    }
    if constexpr (kEvens != kOdds + 1) out[kA + kB - 1] = kEvens > kOdds ? evens[kEvens - 1] : odds[kOdds - 1];
  }
}

/// Sorts kRuns sorted runs of kLength, where `load(run, i)` gives their vectors.
template <std::size_t kRuns, std::size_t kLength, std::size_t kFirst = 0, class Load, class V>
HWY_INLINE void merge_runs(const Load& load, V* out) {
  if constexpr (kRuns == 1) {
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kLength; ++i) out[i] = load(kFirst, i);
  } else {
    constexpr std::size_t kHalf = kRuns / 2;
    V a[(kRuns - kHalf) * kLength];
    V b[kHalf * kLength];
    merge_runs<kRuns - kHalf, kLength, kFirst>(load, a);
    merge_runs<kHalf, kLength, kFirst + kRuns - kHalf>(load, b);
    merge<(kRuns - kHalf) * kLength, kHalf * kLength>(a, b, out);
  }
}

template <class T, std::size_t kSide>
class CubeMedian {
 public:
  explicit CubeMedian(const RankTile<T>& tile)
      : tile_(tile),
        count_(tile.out.width * tile.out.channels),
        vectors_(divide_up(count_, kLanes)),
        pitch_(odd_lines<T>(vectors_ * kLanes + (kSide - 1) * tile.in.channels + kLanes)),
        lines_(kSide * pitch_, T{}),
        slices_((kSide + 1) * vectors_ * kSlice * kLanes),
        pairs_(kSide == 5 ? 2 * vectors_ * 2 * kSlice * kLanes : 0),
        spare_(2 * vectors_ * kLanes) {}

  bool run() {
    const std::size_t height = tile_.out.height;
    for (std::size_t y = 0, next = 0; y < height; y += 2) {
      for (; next <= y + kSide; ++next) {
        if (!sort_lines(std::min(next, height + kSide - 2))) return false;
        sort_slices(slice(next));
        if constexpr (kSide == 5) {
          if (next > 0 && next % 2 == 0) merge_slices(slice(next - 1), slice(next), half(next - 1));
        }
      }
      const bool in_place = count_ % kLanes == 0 && y + 1 < height;
      T* upper = in_place ? tile_.out.row(y) : spare_.data();
      T* lower = in_place ? tile_.out.row(y + 1) : &spare_[vectors_ * kLanes];
      pick(half(y + 1), half(y + 1 + kSide / 2), slice(y), slice(y + kSide), upper, lower);
      if (!in_place) std::copy_n(upper, count_, tile_.out.row(y));
      if (!in_place && y + 1 < height) std::copy_n(lower, count_, tile_.out.row(y + 1));
    }
    return true;
  }

 private:
  static constexpr bool kFloat = std::is_floating_point_v<T>;
  using Lane = std::conditional_t<kFloat, rank::Key<T>, T>;
  using D = hn::ScalableTag<Lane>;
  using V = hn::Vec<D>;
  static constexpr std::size_t kLanes = hn::MaxLanes(D());
  static constexpr std::size_t kSlice = kSide * kSide;
  static constexpr std::size_t kHalf = kSide / 2 * kSlice;  // Of what two windows share.

  /// Floats to integers that sort as they do, and back.
  static HWY_INLINE V mirrored(V bits) {
    if constexpr (kFloat) {
      return hn::Xor(bits, hn::And(hn::BroadcastSignBit(bits), hn::Set(D(), rank::kHighestKey<T>)));
    } else {
      return bits;
    }
  }

  struct Samples {
    const Lane* first;
    std::size_t pitch;
    HWY_INLINE V operator()(std::size_t z, std::size_t /*i*/) const {
      return mirrored(hn::Load(D(), first + z * pitch));
    }
  };
  struct Lines {
    const Lane* first;
    std::size_t pitch;
    std::size_t step;
    HWY_INLINE V operator()(std::size_t x, std::size_t i) const { return hn::LoadU(D(), first + i * pitch + x * step); }
  };

  V* slice(std::size_t y) { return reinterpret_cast<V*>(slices_.data()) + y % (kSide + 1) * vectors_ * kSlice; }

  /// The sorted slices from row `y` on.
  V* half(std::size_t y) {
    return kSide == 3 ? slice(y) : reinterpret_cast<V*>(pairs_.data()) + y / 2 % 2 * vectors_ * kHalf;
  }

  HWY_NOINLINE bool sort_lines(std::size_t y) {
    const D d;
    const std::size_t plane_rows = tile_.in.rows.size() / kSide;
    for (std::size_t z = 0; z < kSide; ++z) tile_.copy_row(z * plane_rows + y, &lines_[z * pitch_]);
    auto* lines = reinterpret_cast<Lane*>(lines_.data());
    const std::size_t pitch = pitch_;
    const std::size_t count = tile_.columns.size() * tile_.in.channels;
    if constexpr (kFloat) {
      // What the last row left past the end is no longer a sample.
      for (std::size_t z = 0; z < kSide; ++z) std::fill_n(lines + z * pitch + count, kLanes, 0);
    }
    [[maybe_unused]] V largest = hn::Zero(d);  // Of the magnitudes' bits, which shows a NaN.
    for (std::size_t x = 0; x < count; x += kLanes) {
      V sorted[kSide];
      merge_runs<kSide, 1>(Samples{lines + x, pitch}, sorted);
      if constexpr (kFloat) largest = hn::Max(largest, hn::Max(sorted[kSide - 1], hn::Not(sorted[0])));
      SIGMILL_UNROLL
      for (std::size_t z = 0; z < kSide; ++z) hn::Store(sorted[z], d, lines + z * pitch + x);
    }
    if constexpr (kFloat) {
      return hn::AllFalse(d, hn::Gt(largest, hn::Set(d, std::bit_cast<Lane>(std::numeric_limits<T>::infinity()))));
    }
    return true;
  }

  HWY_NOINLINE void sort_slices(V* HWY_RESTRICT out) const {
    Lines lines{reinterpret_cast<const Lane*>(lines_.data()), pitch_, tile_.in.channels};
    for (const V* end = out + vectors_ * kSlice; out != end; out += kSlice, lines.first += kLanes)
      merge_runs<kSide, kSide>(lines, out);
  }

  HWY_NOINLINE void merge_slices(const V* a, const V* b, V* HWY_RESTRICT out) const {
    for (const V* end = a + vectors_ * kSlice; a != end; a += kSlice, b += kSlice, out += kHalf)
      merge<kSlice, kSlice>(a, b, out);
  }

  /// The value of rank kSlice among kSlice + 1 sorted ones and a sorted slice.
  static HWY_INLINE V pick_one(const V* middle, const V* slice) {
    V least[2] = {middle[kSlice], hn::Max(middle[0], slice[kSlice - 1])};
#pragma GCC unroll 32
    for (std::size_t i = 1; i < kSlice; ++i)
      least[i % 2] = hn::Min(least[i % 2], hn::Max(middle[i], slice[kSlice - 1 - i]));
    return mirrored(hn::Min(least[0], least[1]));
  }

  HWY_NOINLINE void pick(const V* a, const V* b, const V* above, const V* below, T* upper, T* lower) const {
    constexpr std::size_t kTooLow = kSide * kSlice / 2 - kSlice;
    for (std::size_t v = 0, vectors = vectors_; v < vectors; ++v) {
      V shared[2 * kHalf];
      merge<kHalf, kHalf>(a + v * kHalf, b + v * kHalf, shared);
      const V first = pick_one(shared + kTooLow, above + v * kSlice);
      const V second = pick_one(shared + kTooLow, below + v * kSlice);
      hn::StoreU(first, D(), reinterpret_cast<Lane*>(upper) + v * kLanes);
      hn::StoreU(second, D(), reinterpret_cast<Lane*>(lower) + v * kLanes);
    }
  }

  RankTile<T> tile_;
  std::size_t count_;
  std::size_t vectors_;
  std::size_t pitch_;
  Buffer<T> lines_;
  Buffer<Lane> slices_;
  Buffer<Lane> pairs_;
  Buffer<T> spare_;
};

template <class T>
bool filter_cube([[maybe_unused]] const RankTile<T>& tile, [[maybe_unused]] std::int64_t side) {
  if constexpr (HWY_TARGET != HWY_SCALAR && sizeof(T) < sizeof(double)) {
    return side == 3 ? CubeMedian<T, 3>(tile).run() : CubeMedian<T, 5>(tile).run();
  }
  return false;
}

}  // namespace sigmill::volume::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::volume {

template <class T>
bool median_of_cube(const RankTile<T>& tile, std::int64_t side) {
  return SIGMILL_DISPATCH(filter_cube<T>)(tile, side);
}

#define SIGMILL_INSTANTIATE_CUBE(T) template bool median_of_cube(const RankTile<T>&, std::int64_t);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_CUBE)

}  // namespace sigmill::volume
#endif
