#include <algorithm>

#include "filters/match/planes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/match/planes_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::match::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void indicate(const std::uint8_t* text, std::size_t count, std::uint8_t wanted, double* plane) {
  const hn::ScalableTag<double> d;
  const hn::RebindToUnsigned<decltype(d)> d64;
  const hn::Rebind<std::uint32_t, decltype(d)> d32;
  const hn::Rebind<std::uint8_t, decltype(d)> d8;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    const auto classes = hn::PromoteTo(d64, hn::PromoteTo(d32, hn::LoadU(d8, text + i)));
    const auto found = hn::RebindMask(d, hn::Eq(classes, hn::Set(d64, wanted)));
    hn::StoreU(hn::IfThenElseZero(found, hn::Set(d, 1.0)), d, plane + i);
  }
  for (; i < count; ++i) plane[i] = text[i] == wanted ? 1 : 0;
}

std::size_t find_clear(std::span<const double> sums, std::size_t i, double offset, std::uint64_t flags) {
  const hn::ScalableTag<double> d;
  const hn::RebindToUnsigned<decltype(d)> d64;
  const auto wanted = hn::Set(d64, flags);
  for (; i + hn::Lanes(d) <= sums.size(); i += hn::Lanes(d)) {
    const auto bits = hn::BitCast(d64, hn::Add(hn::LoadU(d, &sums[i]), hn::Set(d, offset + kWholeNumbers)));
    if (!hn::AllTrue(d64, hn::Eq(hn::And(bits, wanted), wanted))) break;
  }
  while (i < sums.size() && (rounded_bits(sums[i], offset) & flags) == flags) ++i;
  return i;
}

}  // namespace sigmill::match::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::match {

void fill_indicator(std::span<const std::uint8_t> text, std::uint8_t wanted, std::span<double> plane) {
  SIGMILL_DISPATCH(indicate)(text.data(), text.size(), wanted, plane.data());
  std::ranges::fill(plane.subspan(text.size()), 0.0);
}

std::size_t find_clear_flag(std::span<const double> sums, std::size_t from, double offset, std::uint64_t flags) {
  return SIGMILL_DISPATCH(find_clear)(sums, from, offset, flags);
}

}  // namespace sigmill::match
#endif
