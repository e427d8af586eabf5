#include <algorithm>

#include "filters/match/repeats/place_sets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/match/repeats/place_sets_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::match::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using SetWords = hn::ScalableTag<std::uint64_t>;

HWY_INLINE hn::Vec<SetWords> one_place_on(const std::uint64_t* words) {
  return hn::Or(hn::ShiftRight<1>(hn::LoadU(SetWords(), words)), hn::ShiftLeft<63>(hn::LoadU(SetWords(), words + 1)));
}

/// `fewer` is the set with one mismatch less, or null.
void prepend_symbol(std::uint64_t* set, const std::uint64_t* fewer, const std::uint64_t* plane, std::size_t words) {
  const SetWords d;
  for (std::size_t word = 0; word < words; word += hn::Lanes(d)) {
    auto places = hn::And(one_place_on(set + word), hn::LoadU(d, plane + word));
    if (fewer != nullptr) places = hn::Or(places, one_place_on(fewer + word));
    hn::StoreU(places, d, set + word);
  }
}

/// `kept` is a mask for the places that the set had.
void shift_set(std::uint64_t* set, int bits, std::uint64_t kept, std::size_t words) {
  const SetWords d;
  for (std::size_t word = 0; word < words; word += hn::Lanes(d)) {
    const auto before = hn::LoadU(d, set + word);
    const auto low = hn::Or(hn::ShiftRightSame(before, bits), hn::And(before, hn::Set(d, kept)));
    hn::StoreU(hn::Or(low, hn::ShiftLeftSame(hn::LoadU(d, set + word + 1), 64 - bits)), d, set + word);
  }
}

bool unite_sets(std::uint64_t* set, const std::uint64_t* other, std::size_t words) {
  const SetWords d;
  auto added = hn::Zero(d);
  for (std::size_t word = 0; word < words; word += hn::Lanes(d)) {
    const auto before = hn::LoadU(d, set + word);
    const auto more = hn::LoadU(d, other + word);
    added = hn::Or(added, hn::AndNot(before, more));
    hn::StoreU(hn::Or(before, more), d, set + word);
  }
  return !hn::AllTrue(d, hn::Eq(added, hn::Zero(d)));
}

}  // namespace sigmill::match::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::match {

void PlaceSets::fill(std::size_t words, std::size_t max_mismatches) {
  words_ = words;
  levels_ = max_mismatches + 1;
  bits_.assign(levels_ * (words + 1), ~std::uint64_t{0});
  for (std::size_t at = 0; at < levels_; ++at) level(at)[words] = 0;
}

void PlaceSets::prepend(const std::uint64_t* plane, bool exact) {
  for (std::size_t at = levels_; at-- > 0;) {
    SIGMILL_DISPATCH(prepend_symbol)(level(at), exact || at == 0 ? nullptr : level(at - 1), plane, words_);
  }
}

void PlaceSets::prepend_any(std::size_t count) {
  const std::size_t whole = std::min(count / 64, words_);
  for (std::size_t at = 0; at < levels_; ++at) {
    std::uint64_t* set = level(at);
    if (whole > 0) std::fill(std::copy(set + whole, set + words_, set), set + words_, 0);
    if (count % 64 != 0) SIGMILL_DISPATCH(shift_set)(set, static_cast<int>(count % 64), 0, words_);
  }
}

void PlaceSets::allow_any(std::size_t count) {
  if (count >= 64) {
    PlaceSets longer = *this;
    longer.prepend_any(count);
    unite(longer);
    return;
  }
  for (std::size_t at = 0; at < levels_; ++at) {
    SIGMILL_DISPATCH(shift_set)(level(at), static_cast<int>(count), ~std::uint64_t{0}, words_);
  }
}

bool PlaceSets::unite(const PlaceSets& other) {
  bool grew = false;
  for (std::size_t at = 0; at < levels_; ++at) grew |= SIGMILL_DISPATCH(unite_sets)(level(at), other.with(at), words_);
  return grew;
}

}  // namespace sigmill::match
#endif
