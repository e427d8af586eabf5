#include "filters/volume/restore/lucy_rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/volume/restore/lucy_rows_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::volume::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The transforms between these rows push them out of the cache, and a row is too short for the CPU to catch on.
constexpr std::size_t kLucyAhead = 512;

template <class D, class T>
HWY_INLINE void divide_vector(D d, const T* data, const T* blurred, T floor, T* out) {
  __builtin_prefetch(data + kLucyAhead);
  const auto seen = hn::LoadU(d, data);
  const auto expected = hn::LoadU(d, blurred);
  const auto ratio = hn::IfThenElseZero(hn::Gt(expected, hn::Set(d, floor)), hn::Div(seen, expected));
  hn::StoreU(hn::IfThenElse(hn::IsFinite(seen), ratio, hn::Set(d, 1)), d, out);
}

template <class D, class T>
HWY_INLINE void correct_vector(D d, const T* factors, T floor, T* estimate) {
  __builtin_prefetch(estimate + kLucyAhead);
  const auto product = hn::Mul(hn::LoadU(d, estimate), hn::LoadU(d, factors));
  hn::StoreU(hn::IfThenElseZero(hn::Gt(product, hn::Set(d, floor)), product), d, estimate);
}

template <class T>
void divide_row(const T* data, const T* blurred, T floor, T* out, std::size_t count) {
  const hn::ScalableTag<T> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) divide_vector(d, data + i, blurred + i, floor, out + i);
  for (; i < count; ++i) divide_vector(hn::CappedTag<T, 1>(), data + i, blurred + i, floor, out + i);
}

template <class T>
void correct_row(const T* factors, T floor, T* estimate, std::size_t count) {
  const hn::ScalableTag<T> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) correct_vector(d, factors + i, floor, estimate + i);
  for (; i < count; ++i) correct_vector(hn::CappedTag<T, 1>(), factors + i, floor, estimate + i);
}

}  // namespace sigmill::volume::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::volume {

template <class T>
void divide_by_blurred(const T* data, const T* blurred, T floor, T* out, std::size_t count) {
  SIGMILL_DISPATCH(divide_row<T>)(data, blurred, floor, out, count);
}

template <class T>
void correct_estimate(const T* factors, T floor, T* estimate, std::size_t count) {
  SIGMILL_DISPATCH(correct_row<T>)(factors, floor, estimate, count);
}

template void divide_by_blurred(const float*, const float*, float, float*, std::size_t);
template void divide_by_blurred(const double*, const double*, double, double*, std::size_t);
template void correct_estimate(const float*, float, float*, std::size_t);
template void correct_estimate(const double*, double, double*, std::size_t);

}  // namespace sigmill::volume
#endif
