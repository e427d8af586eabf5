// The vector loops of the direct separable filter, and the rounding of finished rows.
#include <algorithm>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "filters/convolution/canvas.h"
#include "filters/convolution/sliding_taps.h"
#include "filters/core/buffer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/convolution/sliding_taps_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using SlideTag = hn::ScalableTag<float>;
using SlideVector = hn::Vec<SlideTag>;

/// Loads into a register. Left alone, the compiler repeats the load in each multiply-add that uses it.
HWY_INLINE SlideVector load_once(const float* from) {
  SlideVector value = hn::LoadU(SlideTag(), from);
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  asm("" : "+x"(value.raw));
#endif
  return value;
}

template <std::size_t kLength>
HWY_INLINE void add_runs(const SlidingTaps& taps, const float* in, std::size_t pitch,
                         SlideVector (&sums)[kBlockVectors]) {
  for (const TapRun& run : taps.runs[kLength - 1]) {
    SlideVector weights[kLength];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLength; ++k) weights[k] = hn::Set(SlideTag(), run.weights[k]);
    const float* from = in + run.offset;
    SIGMILL_UNROLL
    for (std::size_t j = 0; j < kBlockVectors + kLength - 1; ++j) {
      const SlideVector value = kLength > 1 ? load_once(from + j * pitch) : hn::LoadU(SlideTag(), from + j * pitch);
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kLength; ++k) {
        if (j >= k && j - k < kBlockVectors) sums[j - k] = hn::MulAdd(weights[k], value, sums[j - k]);
      }
    }
  }
}

HWY_INLINE void add_folds(const SlidingTaps& taps, const float* in, std::size_t pitch,
                          SlideVector (&sums)[kBlockVectors]) {
  const SlideTag d;
  for (const TapRun& run : taps.folds[1]) {
    const SlideVector outer = hn::Set(d, run.weights[0]);
    const SlideVector inner = hn::Set(d, run.weights[1]);
    const float* low = in + run.offset;
    const float* high = in + run.mirror;
    SlideVector low_outer = load_once(low);
    SlideVector high_inner = load_once(high);
    SIGMILL_UNROLL
    for (std::size_t v = 0; v < kBlockVectors; ++v) {
      const SlideVector high_outer = load_once(high + (v + 1) * pitch);
      sums[v] = hn::MulAdd(outer, hn::Add(low_outer, high_outer), sums[v]);
      low_outer = load_once(low + (v + 1) * pitch);
      sums[v] = hn::MulAdd(inner, hn::Add(low_outer, high_inner), sums[v]);
      high_inner = high_outer;
    }
  }
  for (const TapRun& run : taps.folds[0]) {
    const SlideVector weight = hn::Set(d, run.weights[0]);
    SIGMILL_UNROLL
    for (std::size_t v = 0; v < kBlockVectors; ++v) {
      const float* from = in + v * pitch;
      sums[v] = hn::MulAdd(weight, hn::Add(hn::LoadU(d, from + run.offset), hn::LoadU(d, from + run.mirror)), sums[v]);
    }
  }
}

/// `pitch` is that of the taps, as a constant where the caller knows it.
template <bool kFolded>
HWY_INLINE void slide_block(const SlidingTaps& taps, const float* in, std::size_t pitch, float* out) {
  SlideVector sums[kBlockVectors];
  SIGMILL_UNROLL
  for (SlideVector& sum : sums) sum = hn::Zero(SlideTag());
  if constexpr (kFolded) add_folds(taps, in, pitch, sums);
  add_runs<4>(taps, in, pitch, sums);
  add_runs<3>(taps, in, pitch, sums);
  add_runs<2>(taps, in, pitch, sums);
  add_runs<1>(taps, in, pitch, sums);
  SIGMILL_UNROLL
  for (std::size_t v = 0; v < kBlockVectors; ++v) hn::StoreU(sums[v], SlideTag(), out + v * pitch);
}

/// With several channels, as many blocks interlock. The last ones overlap those before them.
void slide_blocks_across(const SlidingTaps& taps, const float* in, float* out, std::size_t count,
                         const std::array<RowAhead, 2>& ahead) {
  const std::size_t lanes = hn::Lanes(SlideTag());
  const std::size_t pitch = taps.pitch;
  const std::size_t span = kBlockVectors * pitch;
  for (std::size_t next = 0; next < count; next += span) {
    const std::size_t first = std::min(next, count - span);
    for (const RowAhead& row : ahead) {
      const std::size_t end = (first + span) * row.sample_bytes;
      for (std::size_t at = first * row.sample_bytes; at < end; at += kAlignment)
        __builtin_prefetch(row.start + at, 0, 2);
    }
    if (pitch == lanes) {
      slide_block<false>(taps, in + first, lanes, out + first);
    } else {
      for (std::size_t i = first; i < first + pitch; i += lanes) slide_block<false>(taps, in + i, pitch, out + i);
    }
  }
}

void slide_blocks_down(const SlidingTaps& taps, const float* in, float* out, std::size_t count) {
  const std::size_t pitch = taps.pitch;
  for (std::size_t i = 0; i < count; i += hn::Lanes(SlideTag())) slide_block<true>(taps, in + i, pitch, out + i);
}

/// For values within the range of Out. Adding 2^23 rounds one, ties to even, and leaves the integer in the low bits.
template <class Out>
HWY_INLINE void store_level(SlideVector value, Out* out) {
  const hn::Rebind<Out, SlideTag> d_out;
  const auto bits = hn::BitCast(hn::RebindToUnsigned<SlideTag>(), hn::Add(value, hn::Set(SlideTag(), 0x1p23F)));
  hn::StoreU(hn::TruncateTo(d_out, bits), d_out, out);
}

/// Bits that are set in a value less itself show that it is not finite. They are gathered in `strays`.
template <class Out>
HWY_INLINE void store_vector(SlideVector value, Out* out, SlideVector& strays) {
  const SlideTag d;
  strays = hn::Or(strays, hn::Sub(value, value));
  if constexpr (std::is_same_v<Out, float>) {
    hn::StoreU(value, d, out);
  } else {
    store_level(hn::Min(hn::Max(value, hn::Zero(d)), hn::Set(d, std::numeric_limits<Out>::max())), out);
  }
}

/// `count` is at least a vector.
template <class Out>
HWY_INLINE bool store_vectors(SlideTag d, const float* values, Out* out, std::size_t count) {
  auto strays = hn::Zero(d);
  const std::size_t last = count - hn::Lanes(d);
#pragma GCC unroll 4
  for (std::size_t i = 0; i < last; i += hn::Lanes(d)) store_vector(hn::LoadU(d, values + i), out + i, strays);
  store_vector(hn::LoadU(d, values + last), out + last, strays);
  return hn::AllTrue(d, hn::Eq(strays, hn::Zero(d)));
}

template <class Out>
bool store_samples(const float* values, std::byte* row, std::size_t count) {
  constexpr std::size_t kLanes = hn::MaxLanes(SlideTag());
  Out* out = reinterpret_cast<Out*>(row);
  if (count >= kLanes) return store_vectors(SlideTag(), values, out, count);
  float padded[kLanes] = {};
  Out stored[kLanes];
  std::copy_n(values, count, padded);
  const bool finite = store_vectors(SlideTag(), padded, stored, kLanes);
  std::copy_n(stored, count, out);
  return finite;
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

void slide_across(const SlidingTaps& taps, const float* in, float* out, std::size_t count,
                  const std::array<RowAhead, 2>& ahead) {
  SIGMILL_DISPATCH(slide_blocks_across)(taps, in, out, count, ahead);
}

void slide_down(const SlidingTaps& taps, const float* in, float* out, std::size_t count) {
  SIGMILL_DISPATCH(slide_blocks_down)(taps, in, out, count);
}

bool Canvas::store_row(std::size_t y, const float* values) const {
  if (type == SampleType::u8) return SIGMILL_DISPATCH(store_samples<std::uint8_t>)(values, row(y), row_samples());
  if (type == SampleType::u16) return SIGMILL_DISPATCH(store_samples<std::uint16_t>)(values, row(y), row_samples());
  return SIGMILL_DISPATCH(store_samples<float>)(values, row(y), row_samples());
}

}  // namespace sigmill
#endif
