#include "filters/exact/limbs.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include <algorithm>
#include <bit>

#include "filters/core/buffer.h"

namespace sigmill::exact {
namespace {

/// Adds or subtracts one limb and a carry, and returns the next carry. Compilers keep that in the CPU's flag only for
/// the intrinsics.
template <bool kSubtract>
unsigned char carry_step(unsigned char carry, Limb& to, Limb value) {
#ifdef __x86_64__
  using Word [[gnu::may_alias]] = unsigned long long;
  auto* result = reinterpret_cast<Word*>(&to);
  return kSubtract ? _subborrow_u64(carry, to, value, result) : _addcarry_u64(carry, to, value, result);
#else
  const TwoLimbs result = kSubtract ? TwoLimbs{to} - value - carry : TwoLimbs{to} + value + carry;
  to = static_cast<Limb>(result);
  return (result >> kLimbBits) != 0 ? 1 : 0;
#endif
}

template <bool kSubtract>
bool combine_within(std::span<Limb> to, LimbSpan value) {
  constexpr std::size_t kRun = 8;
  unsigned char carry = 0;
  std::size_t i = 0;
  for (; i + kRun <= value.size(); i += kRun) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < kRun; ++k) carry = carry_step<kSubtract>(carry, to[i + k], value[i + k]);
  }
  for (; i < value.size(); ++i) carry = carry_step<kSubtract>(carry, to[i], value[i]);
  for (; carry != 0 && i < to.size(); ++i) carry = carry_step<kSubtract>(carry, to[i], 0);
  return carry != 0;
}

}  // namespace

LimbSpan trimmed(LimbSpan value) {
  while (!value.empty() && value.back() == 0) value = value.first(value.size() - 1);
  return value;
}

void trim(Limbs& value) { value.resize(trimmed(value).size()); }

std::uint64_t bit_count(LimbSpan value) {
  value = trimmed(value);
  return value.empty() ? 0 : value.size() * kLimbBits - std::countl_zero(value.back());
}

std::strong_ordering compare(LimbSpan a, LimbSpan b) {
  a = trimmed(a);
  b = trimmed(b);
  if (a.size() != b.size()) return a.size() <=> b.size();
  return std::lexicographical_compare_three_way(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

bool add_within(std::span<Limb> to, LimbSpan value) { return combine_within<false>(to, value); }
bool subtract_within(std::span<Limb> to, LimbSpan value) { return combine_within<true>(to, value); }

void add(Limbs& to, LimbSpan value) {
  value = trimmed(value);
  if (to.size() < value.size()) to.resize(value.size());
  if (add_within(to, value)) to.push_back(1);
}

void subtract(Limbs& from, LimbSpan smaller) {
  subtract_within(from, trimmed(smaller));
  trim(from);
}

Limbs shifted_left(LimbSpan value, std::uint64_t bits) {
  Limbs result(value.size() + bits / kLimbBits + 1);
  place_bits(result, bits, value);
  trim(result);
  return result;
}

Limbs bits_from(LimbSpan value, std::uint64_t first, std::uint64_t count) {
  value = value.subspan(std::min<std::uint64_t>(first / kLimbBits, value.size()));
  count = std::min<std::uint64_t>(count, value.size() * kLimbBits);
  Limbs result(divide_up(count, kLimbBits));
  for (std::size_t i = 0; i < result.size(); ++i) {
    const Limb above = i + 1 < value.size() ? value[i + 1] : 0;
    result[i] = static_cast<Limb>((TwoLimbs{above} << kLimbBits | value[i]) >> first % kLimbBits);
  }
  if (count % kLimbBits != 0) result.back() &= (Limb{1} << count % kLimbBits) - 1;
  trim(result);
  return result;
}

void place_bits(std::span<Limb> to, std::uint64_t first, LimbSpan value) {
  to = to.subspan(first / kLimbBits);
  for (std::size_t i = 0; i < value.size(); ++i) {
    const TwoLimbs moved = TwoLimbs{value[i]} << first % kLimbBits;
    to[i] |= static_cast<Limb>(moved);
    to[i + 1] |= static_cast<Limb>(moved >> kLimbBits);
  }
}

}  // namespace sigmill::exact
