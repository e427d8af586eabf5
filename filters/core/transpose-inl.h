// Transposes a square of lanes × lanes values that is held in vectors, in lanes × log2(lanes) shuffles.
//
// Shuffles are cheapest inside 128-bit blocks or on whole blocks, so each block-sized square is transposed first, and
// then the grid of blocks. Include this after <hwy/highway.h>.

#if defined(SIGMILL_CORE_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_CORE_TRANSPOSE_INL_H
#undef SIGMILL_CORE_TRANSPOSE_INL_H
#else
#define SIGMILL_CORE_TRANSPOSE_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <utility>

/// Unrolls the next loop, so that the array of vectors that it indexes can live in registers.
#define SIGMILL_UNROLL _Pragma("GCC unroll 32")

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The even (kParity 0) or odd blocks of `a`, then those of `b`. Highway 1.0 has no such operation.
template <std::size_t kBlock, std::size_t kParity, class V, std::size_t... kLane>
HWY_INLINE V alternate_blocks(V a, V b, std::index_sequence<kLane...> /*lanes*/) {
  return V{__builtin_shufflevector(a.raw, b.raw, (kLane / kBlock * 2 + kParity) * kBlock + kLane % kBlock...)};
}

/// The same as `transpose` for the 128-bit blocks of kRows vectors. Each square is made of rows that lie kRows / blocks
/// apart.
template <std::size_t kRows, class D>
HWY_INLINE void transpose_blocks(D /*d*/, [[maybe_unused]] hn::Vec<D>* rows) {
  constexpr std::size_t kLanes = hn::MaxLanes(D());
  constexpr std::size_t kBlock = 16 / sizeof(hn::TFromD<D>);
  if constexpr (kLanes > kBlock) {
    constexpr std::make_index_sequence<kLanes> kAllLanes;
    constexpr std::size_t kRounds = hwy::CeilLog2(kLanes / kBlock);
    constexpr std::size_t kApart = kRows * kBlock / kLanes;
    hn::Vec<D> next[kRows];
    SIGMILL_UNROLL
    for (std::size_t round = 0; round < kRounds; ++round) {
      SIGMILL_UNROLL
      for (std::size_t row = 0; row < kRows / 2; ++row) {
        const std::size_t from = 2 * row - row % kApart;
        next[row] = alternate_blocks<kBlock, 0>(rows[from], rows[from + kApart], kAllLanes);
        next[row + kRows / 2] = alternate_blocks<kBlock, 1>(rows[from], rows[from + kApart], kAllLanes);
      }
      SIGMILL_UNROLL
      for (std::size_t row = 0; row < kRows; ++row) rows[row] = next[row];
    }
  }
}

/// `rows` points to Lanes(d) vectors. Lane j of row i changes places with lane i of row j.
template <class D>
HWY_INLINE void transpose([[maybe_unused]] D d, [[maybe_unused]] hn::Vec<D>* rows) {
#if HWY_TARGET != HWY_SCALAR
  constexpr std::size_t kLanes = hn::MaxLanes(D());
  constexpr std::size_t kBlock = HWY_MIN(kLanes, 16 / sizeof(hn::TFromD<D>));
  if constexpr (kBlock > 1) {
    constexpr std::size_t kRounds = hwy::CeilLog2(kBlock);
    hn::Vec<D> next[kLanes];
    SIGMILL_UNROLL
    for (std::size_t round = 0; round < kRounds; ++round) {
      SIGMILL_UNROLL
      for (std::size_t row = 0; row < kLanes; row += 2) {
        const std::size_t from = row - row % kBlock / 2;
        next[row] = hn::InterleaveLower(d, rows[from], rows[from + kBlock / 2]);
        next[row + 1] = hn::InterleaveUpper(d, rows[from], rows[from + kBlock / 2]);
      }
      SIGMILL_UNROLL
      for (std::size_t row = 0; row < kLanes; ++row) rows[row] = next[row];
    }
  }
  transpose_blocks<kLanes>(d, rows);
#endif
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
