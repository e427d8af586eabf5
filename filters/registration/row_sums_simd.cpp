#include <algorithm>

#include "filters/registration/row_sums.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/registration/row_sums_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::registration::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<float, kLagRowMultiple>;
using Single = hn::CappedTag<float, 1>;

template <class D>
double total_of(D d, hn::Vec<D> sums) {
  return hn::GetLane(hn::SumOfLanes(d, sums));
}

/// Takes whole vectors from `at` on, and moves that past them.
template <class D>
void survey_vectors(D d, std::span<const float> row, std::size_t& at, RowSurvey& survey) {
  auto count = hn::Zero(d), sum = hn::Zero(d), min = hn::Set(d, survey.min), max = hn::Set(d, survey.max);
  for (; at + hn::Lanes(d) <= row.size(); at += hn::Lanes(d)) {
    const auto values = hn::LoadU(d, &row[at]);
    const auto finite = hn::IsFinite(values);
    count = hn::Add(count, hn::IfThenElseZero(finite, hn::Set(d, 1)));
    sum = hn::Add(sum, hn::IfThenElseZero(finite, values));
    min = hn::Min(min, hn::IfThenElse(finite, values, hn::Set(d, INFINITY)));
    max = hn::Max(max, hn::IfThenElse(finite, values, hn::Set(d, -INFINITY)));
  }
  survey = {survey.count + total_of(d, count), survey.sum + total_of(d, sum), hn::GetLane(hn::MinOfLanes(d, min)),
            hn::GetLane(hn::MaxOfLanes(d, max))};
}

RowSurvey survey(std::span<const float> row) {
  RowSurvey result;
  std::size_t at = 0;
  survey_vectors(Wide(), row, at, result);
  survey_vectors(Single(), row, at, result);
  return result;
}

template <class D>
double taper_vectors(D d, const float* from, float mean, std::span<const float> window, float scale, float* to,
                     std::size_t& at) {
  auto squares = hn::Zero(d);
  for (; at + hn::Lanes(d) <= window.size(); at += hn::Lanes(d)) {
    const auto values = hn::LoadU(d, from + at);
    const auto scaled = hn::Mul(hn::Sub(values, hn::Set(d, mean)), hn::Set(d, scale));
    const auto tapered = hn::IfThenElseZero(hn::IsFinite(values), hn::Mul(scaled, hn::LoadU(d, &window[at])));
    hn::StoreU(tapered, d, to + at);
    squares = hn::MulAdd(tapered, tapered, squares);
  }
  return total_of(d, squares);
}

double taper(const float* from, float mean, std::span<const float> window, float scale, float* to) {
  std::size_t at = 0;
  const double squares = taper_vectors(Wide(), from, mean, window, scale, to, at);
  return squares + taper_vectors(Single(), from, mean, window, scale, to, at);
}

void lag_sums(std::span<const float> a, const float* b, std::array<double, kLags>& sums) {
  const Wide d;
  hn::Vec<Wide> parts[kLags];
#pragma GCC unroll 8
  for (auto& part : parts) part = hn::Zero(d);
  for (std::size_t at = 0; at < a.size(); at += hn::Lanes(d)) {
    const auto values = hn::LoadU(d, &a[at]);
#pragma GCC unroll 8
    for (int lag = 0; lag < kLags; ++lag) parts[lag] = hn::MulAdd(values, hn::LoadU(d, b + at + lag), parts[lag]);
  }
#pragma GCC unroll 8
  for (int lag = 0; lag < kLags; ++lag) sums[lag] += total_of(d, parts[lag]);
}

void conjugate_products(float* __restrict a, const float* __restrict b, std::size_t count) {
  for (std::size_t i = 0; i < 2 * count; i += 2) {
    const float real = a[i] * b[i] + a[i + 1] * b[i + 1];
    a[i + 1] = a[i] * b[i + 1] - a[i + 1] * b[i];
    a[i] = real;
  }
}

}  // namespace
}  // namespace sigmill::registration::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::registration {

RowSurvey survey_row(std::span<const float> row) { return SIGMILL_DISPATCH(survey)(row); }

double taper_row(const float* from, float mean, std::span<const float> window, float scale, float* to) {
  return SIGMILL_DISPATCH(taper)(from, mean, window, scale, to);
}

void add_lag_sums(std::span<const float> a, const float* b, std::array<double, kLags>& sums) {
  SIGMILL_DISPATCH(lag_sums)(a, b, sums);
}

void multiply_conjugate(std::span<std::complex<float>> a, const std::complex<float>* b) {
  SIGMILL_DISPATCH(conjugate_products)(reinterpret_cast<float*>(a.data()), reinterpret_cast<const float*>(b), a.size());
}

}  // namespace sigmill::registration
#endif
