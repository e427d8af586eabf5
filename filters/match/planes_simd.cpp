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

/// Letters lie from 0x40 to 0x7F, which four byte shuffles cover. A vector with any other byte goes one by one.
void translate(const std::uint8_t* text, std::size_t count, const std::uint8_t* table, std::uint8_t* classes) {
  std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<std::uint8_t> d;
  HWY_ALIGN std::array<std::uint8_t, 0x40> letters;
  std::copy_n(table + 0x40, letters.size(), letters.begin());
  for (const std::size_t lanes = hn::Lanes(d); i + lanes <= count; i += lanes) {
    const auto bytes = hn::LoadU(d, text + i);
    if (!hn::AllTrue(d, hn::Eq(hn::And(bytes, hn::Set(d, 0xC0)), hn::Set(d, 0x40)))) {
      for (std::size_t j = i; j < i + lanes; ++j) classes[j] = table[text[j]];
      continue;
    }
    const auto column = hn::And(bytes, hn::Set(d, 0x0F));
    const auto odd_row = hn::TestBit(bytes, hn::Set(d, 0x10));
    const auto upper = hn::IfThenElse(odd_row, hn::TableLookupBytes(hn::LoadDup128(d, &letters[0x10]), column),
                                      hn::TableLookupBytes(hn::LoadDup128(d, &letters[0x00]), column));
    const auto lower = hn::IfThenElse(odd_row, hn::TableLookupBytes(hn::LoadDup128(d, &letters[0x30]), column),
                                      hn::TableLookupBytes(hn::LoadDup128(d, &letters[0x20]), column));
    hn::StoreU(hn::IfThenElse(hn::TestBit(bytes, hn::Set(d, 0x20)), lower, upper), d, classes + i);
  }
#endif
  for (; i < count; ++i) classes[i] = table[text[i]];
}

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

void classify(std::string_view text, const std::array<std::uint8_t, 256>& class_of_byte, std::uint8_t* classes) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  SIGMILL_DISPATCH(translate)(bytes, text.size(), class_of_byte.data(), classes);
}

void fill_indicator(std::span<const std::uint8_t> text, std::uint8_t wanted, std::span<double> plane) {
  SIGMILL_DISPATCH(indicate)(text.data(), text.size(), wanted, plane.data());
  std::ranges::fill(plane.subspan(text.size()), 0.0);
}

std::size_t find_clear_flag(std::span<const double> sums, std::size_t from, double offset, std::uint64_t flags) {
  return SIGMILL_DISPATCH(find_clear)(sums, from, offset, flags);
}

}  // namespace sigmill::match
#endif
