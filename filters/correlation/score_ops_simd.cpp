#include "filters/correlation/score_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/correlation/score_ops_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE::scoring {
namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::ScalableTag<double>;
using Single = hn::CappedTag<double, 1>;

template <class D>
HWY_INLINE double total(D d, hn::Vec<D> values) {
  return hn::GetLane(hn::SumOfLanes(d, values));
}

// Each of these goes on from `i` for as long as whole vectors of D fit, so a second call with Single does the rest.

template <class D>
HWY_INLINE double recentre_from(D d, std::size_t& i, std::span<double> values, double centre) {
  auto squares = hn::Zero(d);
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    const auto value = hn::Sub(hn::LoadU(d, &values[i]), hn::Set(d, centre));
    hn::StoreU(value, d, &values[i]);
    squares = hn::MulAdd(value, value, squares);
  }
  return total(d, squares);
}

template <class D>
HWY_INLINE void slide_from(D d, std::size_t& i, const double* entering, const double* leaving, std::span<double> sums,
                           double* squares) {
  for (; i + hn::Lanes(d) <= sums.size(); i += hn::Lanes(d)) {
    const auto in = hn::LoadU(d, entering + i);
    const auto out = leaving != nullptr ? hn::LoadU(d, leaving + i) : hn::Zero(d);
    const auto change = hn::Sub(in, out);
    hn::StoreU(hn::Add(hn::LoadU(d, &sums[i]), change), d, &sums[i]);
    hn::StoreU(hn::MulAdd(change, hn::Add(in, out), hn::LoadU(d, squares + i)), d, squares + i);
  }
}

template <class D>
HWY_INLINE void moments_from(D d, std::size_t& i, std::span<const double> values, const double* taps, double centre,
                             double scale, Moments& to) {
  auto sum = hn::Zero(d);
  auto squares = hn::Zero(d);
  auto product = hn::Zero(d);
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    const auto value = hn::Mul(hn::Sub(hn::LoadU(d, &values[i]), hn::Set(d, centre)), hn::Set(d, scale));
    sum = hn::Add(sum, value);
    squares = hn::MulAdd(value, value, squares);
    product = hn::MulAdd(value, hn::LoadU(d, taps + i), product);
  }
  to = {to.sum + total(d, sum), to.squares + total(d, squares), to.product + total(d, product)};
}

template <class D>
HWY_INLINE bool divide_from(D d, std::size_t& i, const double* products, const double* spreads, double least,
                            std::span<Score> scores) {
  const hn::Rebind<Score, D> narrow;
  const auto full = hn::Set(d, kFullScore);
  auto doubts = hn::Lt(full, full);
  for (; i + hn::Lanes(d) <= scores.size(); i += hn::Lanes(d)) {
    const auto spread = hn::LoadU(d, spreads + i);
    const auto sure = hn::Gt(spread, hn::Set(d, least));
    const auto exact = hn::Div(hn::Mul(hn::LoadU(d, products + i), full), hn::Sqrt(hn::IfThenElse(sure, spread, full)));
    const auto bounded = hn::Min(hn::Max(exact, hn::Neg(full)), full);
    const auto score = hn::Round(hn::IfThenElse(sure, bounded, hn::Set(d, kDoubtful)));
    hn::StoreU(hn::DemoteTo(narrow, score), narrow, &scores[i]);
    doubts = hn::Or(doubts, hn::Not(sure));
  }
  return !hn::AllFalse(d, doubts);
}

double recentre(std::span<double> values, double centre) {
  std::size_t i = 0;
  const double most = recentre_from(Wide(), i, values, centre);
  return most + recentre_from(Single(), i, values, centre);
}

void slide_columns(const double* entering, const double* leaving, std::span<double> sums, double* squares) {
  std::size_t i = 0;
  slide_from(Wide(), i, entering, leaving, sums, squares);
  slide_from(Single(), i, entering, leaving, sums, squares);
}

void add_moments(std::span<const double> values, const double* taps, double centre, double scale, Moments& to) {
  std::size_t i = 0;
  moments_from(Wide(), i, values, taps, centre, scale, to);
  moments_from(Single(), i, values, taps, centre, scale, to);
}

bool divide(const double* products, const double* spreads, double least, std::span<Score> scores) {
  std::size_t i = 0;
  const bool most = divide_from(Wide(), i, products, spreads, least, scores);
  return divide_from(Single(), i, products, spreads, least, scores) || most;
}

Score highest(std::span<const Score> scores) {
  const hn::ScalableTag<Score> d;
  auto highs = hn::Set(d, kNoScore);
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= scores.size(); i += hn::Lanes(d)) highs = hn::Max(highs, hn::LoadU(d, &scores[i]));
  Score high = hn::GetLane(hn::MaxOfLanes(d, highs));
  for (; i < scores.size(); ++i) high = HWY_MAX(high, scores[i]);
  return high;
}

ScoreOps table() { return {recentre, slide_columns, add_moments, divide, highest}; }

}  // namespace sigmill::HWY_NAMESPACE::scoring
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

ScoreOps score_ops() { return SIGMILL_DISPATCH(scoring::table)(); }

}  // namespace sigmill
#endif
