// Passes over a text: bytes to classes and, for the FFT, classes to a plane of doubles and sums to integers.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace sigmill::match {

/// Writes the class of each byte.
void classify(std::string_view text, const std::array<std::uint8_t, 256>& class_of_byte, std::uint8_t* classes);

/// 1 where the text is of the `wanted` class, 0 elsewhere, and 0 in what the plane has more than the text.
void fill_indicator(std::span<const std::uint8_t> text, std::uint8_t wanted, std::span<double> plane);

/// Doubles from here up to twice this are whole numbers, and their low bits are what they exceed it by.
inline constexpr double kWholeNumbers = 0x1p52;

/// The low 52 bits are `sum` + `offset`, rounded. That must not be negative.
inline std::uint64_t rounded_bits(double sum, double offset) {
  return std::bit_cast<std::uint64_t>(sum + (offset + kWholeNumbers));
}

/// The first index from `from` on whose rounded_bits lack one of the bits of `flags`, or the number of sums.
std::size_t find_clear_flag(std::span<const double> sums, std::size_t from, double offset, std::uint64_t flags);

}  // namespace sigmill::match
