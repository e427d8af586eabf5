// Natural numbers as digits in base 2^64, lowest first, and the operations that take linear time.
#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

namespace sigmill::exact {

using Limb = std::uint64_t;
__extension__ using TwoLimbs = unsigned __int128;

/// A value that is returned has no zero at the top.
using Limbs = std::vector<Limb>;
using LimbSpan = std::span<const Limb>;

inline constexpr std::size_t kLimbBits = 64;

LimbSpan trimmed(LimbSpan value);
void trim(Limbs& value);
std::uint64_t bit_count(LimbSpan value);
std::strong_ordering compare(LimbSpan a, LimbSpan b);

/// These work in the room that `to` has, which is at least that of `value`, and return the carry out of it.
bool add_within(std::span<Limb> to, LimbSpan value);
bool subtract_within(std::span<Limb> to, LimbSpan value);

void add(Limbs& to, LimbSpan value);
void subtract(Limbs& from, LimbSpan smaller);

Limbs shifted_left(LimbSpan value, std::uint64_t bits);

/// The `count` bits from bit `first` on, or by default all of them.
Limbs bits_from(LimbSpan value, std::uint64_t first, std::uint64_t count = UINT64_MAX);

/// Sets bits that are still zero, from bit `first` on. `to` has a limb more than they need.
void place_bits(std::span<Limb> to, std::uint64_t first, LimbSpan value);

}  // namespace sigmill::exact
