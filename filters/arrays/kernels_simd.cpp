// The plain loops here are vectorised by the compiler, for each instruction set.
#include <cmath>
#include <cstdlib>
#include <type_traits>

#include "filters/arrays/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/arrays/kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::nd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class From, class To>
void load_as(const void* from, std::size_t count, To* HWY_RESTRICT to) {
  // NOLINTNEXTLINE(bugprone-signed-char-misuse): they are numbers.
  for (std::size_t i = 0; i < count; ++i) to[i] = static_cast<To>(static_cast<const From*>(from)[i]);
}

template <class T>
HWY_INLINE T truncated(double value) {
  if constexpr (std::is_floating_point_v<T>) {
    return static_cast<T>(value);
  } else if constexpr (std::is_same_v<T, bool>) {
    return std::abs(value) >= 1;
  } else if constexpr (sizeof(T) <= 2) {
    return static_cast<T>(static_cast<std::int32_t>(std::abs(value) < 0x1p31 ? value : 0));
  } else {
    if (std::abs(value) < 0x1p63) return static_cast<T>(static_cast<std::int64_t>(value));
    return static_cast<T>(value > 0 && value < 0x1p64 ? static_cast<std::uint64_t>(value) : 0);
  }
}

template <class T>
void store_as(const double* HWY_RESTRICT from, std::size_t count, void* to) {
  for (std::size_t i = 0; i < count; ++i) static_cast<T*>(to)[i] = truncated<T>(from[i]);
}

/// A quotient of 16 bits in single precision is at most one off, which its remainder tells.
template <class T>
void store_quotients(const std::int32_t* HWY_RESTRICT sums, std::int32_t divisor, std::size_t count, void* to) {
  const float reciprocal = 1 / static_cast<float>(divisor);
  for (std::size_t i = 0; i < count; ++i) {
    const std::int32_t sum = std::is_signed_v<T> ? std::abs(sums[i]) : sums[i];
    const auto guess = static_cast<std::int32_t>(static_cast<float>(sum) * reciprocal);
    const std::int32_t rest = sum - guess * divisor;
    const std::int32_t quotient = guess + (rest >= divisor) - (rest < 0);
    static_cast<T*>(to)[i] = static_cast<T>(std::is_signed_v<T> && sums[i] < 0 ? -quotient : quotient);
  }
}

template <class T>
void slide_row(const void* entering, const void* leaving, std::size_t count, std::int32_t* HWY_RESTRICT sums) {
  const T* added = static_cast<const T*>(entering);
  const T* taken = static_cast<const T*>(leaving);
  if (added != nullptr && taken != nullptr) {
    for (std::size_t i = 0; i < count; ++i) sums[i] += added[i] - taken[i];
    return;
  }
  for (std::size_t i = 0; added != nullptr && i < count; ++i) sums[i] += added[i];
  for (std::size_t i = 0; taken != nullptr && i < count; ++i) sums[i] -= taken[i];
}

template <class T>
ElementKernels kernels_for() {
  if constexpr (sizeof(T) <= 2 && !std::is_same_v<T, bool>) {
    return {&load_as<T, double>, &store_as<T>, &load_as<T, std::int32_t>, &slide_row<T>, &store_quotients<T>};
  } else {
    return {&load_as<T, double>, &store_as<T>, nullptr, nullptr, nullptr};
  }
}

template <int kSign>
void sum_signed_terms(const double* in, const Terms& terms, double divisor, std::size_t count, double* out) {
  constexpr std::size_t kVectors = 4;
  const hn::CappedTag<double, kBlockBytes / sizeof(double) / kVectors> d;
  const std::size_t lanes = hn::Lanes(d);
  const std::size_t middle = terms.offsets[0];
  for (std::size_t i = 0; i < count; i += kVectors * lanes) {
    hn::Vec<decltype(d)> sums[kVectors];
    for (std::size_t v = 0; v < kVectors; ++v)
      sums[v] = hn::Mul(hn::LoadU(d, in + i + middle + v * lanes), hn::Set(d, terms.weights[0]));
    for (std::size_t term = 1; term < terms.offsets.size(); ++term) {
      const std::size_t offset = terms.offsets[term];
      const auto weight = hn::Set(d, terms.weights[term]);
      for (std::size_t v = 0; v < kVectors; ++v) {
        auto sample = hn::LoadU(d, in + i + offset + v * lanes);
        if constexpr (kSign != 0) {
          const auto opposite = hn::LoadU(d, in + i + 2 * middle - offset + v * lanes);
          sample = kSign > 0 ? hn::Add(sample, opposite) : hn::Sub(sample, opposite);
        }
        sums[v] = hn::Add(sums[v], hn::Mul(sample, weight));
      }
    }
    for (std::size_t v = 0; v < kVectors; ++v)
      hn::StoreU(divisor == 1 ? sums[v] : hn::Div(sums[v], hn::Set(d, divisor)), d, out + i + v * lanes);
  }
}

template <class T>
void slide_sums(T* HWY_RESTRICT in, std::size_t size, std::size_t step, std::size_t count, T* HWY_RESTRICT out) {
  const std::size_t first = std::min(step, count);
  std::fill_n(out, first, T{0});
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i < first; ++i) out[i] += in[j * step + i];
  }
  const T* entering = in + size * step;
  if (step > 1) {
    for (std::size_t i = step; i < count; ++i) out[i] = out[i - step] + (entering[i - step] - in[i - step]);
    return;
  }
  // A vector of sums is the one before and, in each lane, as many changes as there are lanes.
  const hn::CappedTag<T, 8> d;
  const std::size_t lanes = hn::Lanes(d);
  std::size_t i = 0;
  for (; i + lanes < count; i += lanes)
    hn::StoreU(hn::Sub(hn::LoadU(d, entering + i), hn::LoadU(d, in + i)), d, in + i);
  for (; i + 1 < count; ++i) in[i] = entering[i] - in[i];
  for (i = 1; i < std::min(lanes, count); ++i) out[i] = out[i - 1] + in[i - 1];
  if (count >= lanes) {
    for (auto sums = hn::LoadU(d, out); i + lanes <= count; i += lanes) {
      auto changes = hn::LoadU(d, in + i - lanes);
      for (std::size_t back = 1; back < lanes; ++back) changes = hn::Add(changes, hn::LoadU(d, in + i - back));
      sums = hn::Add(sums, changes);
      hn::StoreU(sums, d, out + i);
    }
  }
  for (; i < count; ++i) out[i] = out[i - 1] + in[i - 1];
}

template <class T>
void sort_blocks(const T* in, const Sizes& offsets, std::span<const Comparator> network, T* places) {
  constexpr std::size_t kBlock = kBlockBytes / sizeof(T);
  const hn::CappedTag<T, kAlignment / sizeof(T)> d;
  for (std::size_t place = 0; place < offsets.size(); ++place) {
    for (std::size_t i = 0; i < kBlock; i += hn::Lanes(d))
      hn::Store(hn::LoadU(d, in + offsets[place] + i), d, places + place * kBlock + i);
  }
  for (const auto& [low, high] : network) {
    T* const lesser = places + low * kBlock;
    T* const greater = places + high * kBlock;
    for (std::size_t i = 0; i < kBlock; i += hn::Lanes(d)) {
      const auto a = hn::Load(d, lesser + i);
      const auto b = hn::Load(d, greater + i);
      hn::Store(hn::Min(a, b), d, lesser + i);
      hn::Store(hn::Max(b, a), d, greater + i);
    }
  }
}

template <class T, bool kHighest>
void reduce_windows(const T* in, const Sizes& offsets, std::size_t count, T* out) {
  constexpr std::size_t kVectors = 4;
  const hn::CappedTag<T, kBlockBytes / sizeof(T) / kVectors> d;
  const std::size_t lanes = hn::Lanes(d);
  for (std::size_t i = 0; i < count; i += kVectors * lanes) {
    hn::Vec<decltype(d)> best[kVectors];
    for (std::size_t v = 0; v < kVectors; ++v) best[v] = hn::LoadU(d, in + i + offsets[0] + v * lanes);
    for (const std::size_t offset : offsets) {
      for (std::size_t v = 0; v < kVectors; ++v) {
        const auto sample = hn::LoadU(d, in + i + offset + v * lanes);
        best[v] = kHighest ? hn::Max(best[v], sample) : hn::Min(best[v], sample);
      }
    }
    for (std::size_t v = 0; v < kVectors; ++v) hn::StoreU(best[v], d, out + i + v * lanes);
  }
}

template <class T>
T multiply_and_sum(const T* a, const T* b, std::size_t count) {
  const hn::CappedTag<T, kDotMultiple> d;
  auto sum = hn::Zero(d);
  for (std::size_t i = 0; i < count; i += hn::Lanes(d))
    sum = hn::Add(sum, hn::Mul(hn::LoadU(d, a + i), hn::LoadU(d, b + i)));
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

}  // namespace sigmill::nd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::nd {

ElementKernels element_kernels(Element element) {
  return visit_element(element, []<class T>() { return SIGMILL_DISPATCH(kernels_for<T>)(); });
}

void sum_terms(const double* in, const Terms& terms, double divisor, std::size_t count, double* out) {
  if (terms.offsets.empty()) return std::fill(out, out + count, 0.0);
  (terms.sign == 0  ? SIGMILL_DISPATCH(sum_signed_terms<0>)
   : terms.sign > 0 ? SIGMILL_DISPATCH(sum_signed_terms<1>)
                    : SIGMILL_DISPATCH(sum_signed_terms<-1>))(in, terms, divisor, count, out);
}

template <class T>
void running_sums(T* in, std::size_t size, std::size_t step, std::size_t count, T* out) {
  SIGMILL_DISPATCH(slide_sums<T>)(in, size, step, count, out);
}
template void running_sums(std::int32_t*, std::size_t, std::size_t, std::size_t, std::int32_t*);
template void running_sums(double*, std::size_t, std::size_t, std::size_t, double*);

template <class T>
void run_network(const T* in, const Sizes& offsets, std::span<const Comparator> network, T* places) {
  SIGMILL_DISPATCH(sort_blocks<T>)(in, offsets, network, places);
}

template <class T>
void extreme_of(const T* in, const Sizes& offsets, bool highest, std::size_t count, T* out) {
  (highest ? SIGMILL_DISPATCH(reduce_windows<T, true>) : SIGMILL_DISPATCH(reduce_windows<T, false>))(in, offsets, count,
                                                                                                     out);
}

#define SIGMILL_INSTANTIATE_FOOTPRINT(T)                                              \
  template void run_network(const T*, const Sizes&, std::span<const Comparator>, T*); \
  template void extreme_of(const T*, const Sizes&, bool, std::size_t, T*);
SIGMILL_INSTANTIATE_FOOTPRINT(std::uint8_t)
SIGMILL_INSTANTIATE_FOOTPRINT(std::uint16_t)
SIGMILL_INSTANTIATE_FOOTPRINT(float)
SIGMILL_INSTANTIATE_FOOTPRINT(double)

template <class T>
DotProduct<T> dot_product() {
  return SIGMILL_DISPATCH(multiply_and_sum<T>);
}
template DotProduct<float> dot_product<float>();
template DotProduct<double> dot_product<double>();

}  // namespace sigmill::nd
#endif
