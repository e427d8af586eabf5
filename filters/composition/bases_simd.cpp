#include <limits>

#include "filters/composition/bases.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/composition/bases_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Counts from `next` on while whole vectors of D are left.
template <class D>
HWY_INLINE void count_vectors(D d, std::span<const std::uint8_t> text, std::size_t& next, BaseCounts& counts) {
  for (; next + hn::Lanes(d) <= text.size(); next += hn::Lanes(d)) {
    const auto lower = hn::Or(hn::LoadU(d, &text[next]), hn::Set(d, 0x20));
    const auto t_or_u = hn::Eq(hn::Or(lower, hn::Set(d, 1)), hn::Set(d, 'u'));
    counts.g += hn::CountTrue(d, hn::Eq(lower, hn::Set(d, 'g')));
    counts.c += hn::CountTrue(d, hn::Eq(lower, hn::Set(d, 'c')));
    counts.weak += hn::CountTrue(d, hn::Or(hn::Eq(lower, hn::Set(d, 'a')), t_or_u));
  }
}

BaseCounts count_text(std::span<const std::uint8_t> text) {
  BaseCounts counts;
  std::size_t next = 0;
  count_vectors(hn::ScalableTag<std::uint8_t>(), text, next, counts);
  count_vectors(hn::CappedTag<std::uint8_t, 1>(), text, next, counts);
  return counts;
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {
namespace {

double share_of(std::int64_t part, std::int64_t whole) {
  return whole == 0 ? std::numeric_limits<double>::quiet_NaN() : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

double BaseCounts::gc() const { return share_of(g + c, g + c + weak); }
double BaseCounts::skew() const { return share_of(g - c, g + c); }

BaseCounts count_bases(std::string_view text) {
  return SIGMILL_DISPATCH(count_text)({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
}

}  // namespace sigmill
#endif
