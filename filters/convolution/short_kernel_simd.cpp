#include <algorithm>
#include <array>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "filters/convolution/column_sums.h"
#include "filters/convolution/short_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/convolution/short_kernel_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE::short_kernel {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<float>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t kLanes = hn::MaxLanes(Tag());

/// The rows that share their loads. More would crowd one set of the cache, if rows lie a power of two apart.
template <class In>
constexpr std::size_t kRows = sizeof(In) < 4 ? 4 : 2;

/// One axis of the kernel.
template <std::size_t kSize, bool kMean>
struct Weights {
  HWY_INLINE explicit Weights(const double* taps) {
    for (std::size_t k = 0; !kMean && k <= kSize / 2; ++k) half[k] = hn::Set(Tag(), static_cast<float>(taps[k]));
  }

  HWY_INLINE Vector sum(const Vector* values) const {
    Vector total = kMean ? values[kSize / 2] : hn::Mul(half[kSize / 2], values[kSize / 2]);
    SIGMILL_UNROLL
    for (std::size_t k = 1; k <= kSize / 2; ++k) {
      const Vector pair = hn::Add(values[kSize / 2 - k], values[kSize / 2 + k]);
      total = kMean ? hn::Add(pair, total) : hn::MulAdd(half[kSize / 2 - k], pair, total);
    }
    return total;
  }

  Vector half[kSize / 2 + 1];
};

template <class In>
HWY_INLINE Vector load_floats(const In* from) {
  const auto samples = hn::LoadU(hn::Rebind<In, Tag>(), from);
  if constexpr (std::is_same_v<In, float>) {
    return samples;
  } else {
    return hn::ConvertTo(Tag(), hn::PromoteTo(hn::RebindToSigned<Tag>(), samples));
  }
}

/// Integers are rounded with ties to even.
template <class Out>
HWY_INLINE void store_results(const Vector (&values)[4], Out* out) {
#if HWY_TARGET == HWY_AVX2
  // Highway 1.0 narrows one vector at a time, in four times the shuffles.
  if constexpr (std::is_integral_v<Out>) {
    const auto words = [&](std::size_t v) HWY_ATTR {
      return _mm256_packus_epi32(_mm256_cvtps_epi32(values[v].raw), _mm256_cvtps_epi32(values[v + 1].raw));
    };
    auto* to = reinterpret_cast<__m256i*>(out);
    if constexpr (sizeof(Out) == 1) {
      const __m256i order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
      return _mm256_storeu_si256(to, _mm256_permutevar8x32_epi32(_mm256_packus_epi16(words(0), words(2)), order));
    }
    _mm256_storeu_si256(to, _mm256_permute4x64_epi64(words(0), _MM_SHUFFLE(3, 1, 2, 0)));
    return _mm256_storeu_si256(to + 1, _mm256_permute4x64_epi64(words(2), _MM_SHUFFLE(3, 1, 2, 0)));
  }
#endif
  const hn::Rebind<Out, Tag> d;
  SIGMILL_UNROLL
  for (std::size_t v = 0; v < 4; ++v) {
    if constexpr (std::is_same_v<Out, float>) {
      hn::StoreU(values[v], d, out + v * kLanes);
    } else {
      // Adding 2^23 leaves the level in the low bits.
      const auto bits = hn::BitCast(hn::RebindToUnsigned<Tag>(), hn::Add(values[v], hn::Set(Tag(), 0x1p23F)));
      hn::StoreU(hn::TruncateTo(d, bits), d, out + v * kLanes);
    }
  }
}

/// Each pass asks for what the other will need, so that memory works through both.
template <class T>
HWY_INLINE void fetch(const std::byte* row, std::size_t first, std::size_t samples) {
  SIGMILL_UNROLL
  for (std::size_t at = 0; at < samples * sizeof(T); at += kAlignment)
    __builtin_prefetch(row + first * sizeof(T) + at, 0, 2);
}

/// `count` is at least a vector. The last one overlaps its neighbour.
template <std::size_t kSize, bool kMean, class In>
HWY_NOINLINE void sum_down(const double* taps, const std::array<const In*, kRows<In> + kSize - 1> rows,
                           const std::array<float*, kRows<In>> sums, std::size_t count) {
  const Weights<kSize, kMean> weights(taps);
  for (std::size_t next = 0; next < count; next += kLanes) {
    const std::size_t i = std::min(next, count - kLanes);
    Vector values[rows.size()];
    SIGMILL_UNROLL
    for (std::size_t y = 0; y < rows.size(); ++y) values[y] = load_floats(rows[y] + i);
    SIGMILL_UNROLL
    for (std::size_t y = 0; y < sums.size(); ++y) hn::StoreU(weights.sum(values + y), Tag(), sums[y] + i);
  }
}

template <std::size_t kSize, bool kMean, class In, class Out>
HWY_INLINE bool sum_across(const double* taps, const float* sums, std::size_t step, Out* out, std::size_t count,
                           const std::byte* next_in, const std::byte* next_out) {
  constexpr std::size_t kVectors = 4;
  constexpr std::size_t kSpan = kVectors * kLanes;
  const Weights<kSize, kMean> weights(taps);
  Vector strays = hn::Zero(Tag());  // Bits that are set in a value less itself show that it is not finite.
  for (std::size_t next = 0; next < count; next += kSpan) {
    const std::size_t first = std::min(next, count - kSpan);
    fetch<In>(next_in, first, kSpan);
    fetch<Out>(next_out, first, kSpan);
    Vector results[kVectors];
    SIGMILL_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) {
      Vector values[kSize];
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kSize; ++k) values[k] = hn::LoadU(Tag(), sums + first + v * kLanes + k * step);
      results[v] = weights.sum(values);
      if constexpr (std::is_same_v<Out, float>) strays = hn::Or(strays, hn::Sub(results[v], results[v]));
      if constexpr (kMean) results[v] = hn::Div(results[v], hn::Set(Tag(), kSize * kSize));
    }
    store_results(results, out + first);
  }
  return hn::AllTrue(Tag(), hn::Eq(strays, hn::Zero(Tag())));
}

template <std::size_t kSize, bool kMean, class In, class Out>
bool filter(const Kernel& kernel, const Patch& in, const Canvas& out) {
  std::vector<ColumnSums<float>> columns;
  columns.reserve(kRows<In>);
  std::array<float*, kRows<In>> sums;
  for (float*& row : sums) row = columns.emplace_back(in).sums();
  const Patch& source = columns.front().source();
  const auto row = [&](std::size_t y) {
    return static_cast<const In*>(source.rows[std::min(y, in.height() - 1)]) + source.left * in.channels;
  };
  for (std::size_t top = 0; top < out.height; top += kRows<In>) {
    std::array<const In*, kRows<In> + kSize - 1> rows;
    for (std::size_t y = 0; y < rows.size(); ++y) rows[y] = row(top + y);
    sum_down<kSize, kMean, In>(kernel.down.data(), rows, sums, source.row_samples());
    for (std::size_t y = top; y < std::min(top + kRows<In>, out.height); ++y) {
      ColumnSums<float>& column = columns[y - top];
      column.fill_border();
      const auto* next_in = reinterpret_cast<const std::byte*>(row(y + rows.size()));
      const std::byte* next_out = out.row(std::min(y + 1, out.height - 1));
      Out* to = reinterpret_cast<Out*>(out.row(y));
      // With one channel the taps' offsets are constants, which frees their registers.
      const bool finite = in.channels == 1
                              ? sum_across<kSize, kMean, In>(kernel.taps.data(), column.at(in.left), 1, to,
                                                             out.row_samples(), next_in, next_out)
                              : sum_across<kSize, kMean, In>(kernel.taps.data(), column.at(in.left), in.channels, to,
                                                             out.row_samples(), next_in, next_out);
      if (!finite) return false;
    }
  }
  return true;
}

template <class In, class Out>
bool filter_by_size(const Kernel& kernel, const Patch& in, const Canvas& out) {
  constexpr std::array kBySize{filter<3, false, In, Out>, filter<5, false, In, Out>, filter<7, false, In, Out>,
                               filter<9, false, In, Out>};
  static_assert(kBySize.size() == kLargestShortKernel / 2);
  return kBySize[kernel.shape.width / 2 - 1](kernel, in, out);
}

bool weigh(const Kernel& kernel, const Patch& in, const Canvas& out) {
  const bool rounds = out.type != SampleType::f32;
  if (in.type == SampleType::u8)
    return (rounds ? filter_by_size<std::uint8_t, std::uint8_t> : filter_by_size<std::uint8_t, float>)(kernel, in, out);
  if (in.type == SampleType::u16)
    return (rounds ? filter_by_size<std::uint16_t, std::uint16_t> : filter_by_size<std::uint16_t, float>)(kernel, in,
                                                                                                          out);
  return filter_by_size<float, float>(kernel, in, out);
}

template <class In, class Out>
bool average_by_size(const KernelShape& window, const Patch& in, const Canvas& out) {
  return (window.width == 3 ? filter<3, true, In, Out> : filter<5, true, In, Out>)({}, in, out);
}

bool average(const KernelShape& window, const Patch& in, const Canvas& out) {
  if (in.type == SampleType::f32) return average_by_size<float, float>(window, in, out);
  if (out.type == SampleType::f32) return average_by_size<std::uint16_t, float>(window, in, out);
  return average_by_size<std::uint16_t, std::uint16_t>(window, in, out);
}

}  // namespace sigmill::HWY_NAMESPACE::short_kernel
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

bool try_short_kernel(const Kernel& kernel, const Patch& in, const Canvas& out) {
  return SIGMILL_DISPATCH(short_kernel::weigh)(kernel, in, out);
}

bool try_short_mean(const KernelShape& window, const Patch& in, const Canvas& out) {
  return SIGMILL_DISPATCH(short_kernel::average)(window, in, out);
}

}  // namespace sigmill
#endif
