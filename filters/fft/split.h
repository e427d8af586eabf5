// Complex numbers as two arrays, the real parts and the imaginary parts. Vector arithmetic on them needs no shuffles.
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <type_traits>

#include "filters/core/buffer.h"

namespace sigmill::fft {

/// Points to split complex numbers.
template <class T>
struct Split {
  T* re = nullptr;
  T* im = nullptr;

  Split operator+(std::size_t offset) const { return {re + offset, im + offset}; }
  operator Split<const T>() const { return {re, im}; }

  void set(std::size_t index, std::complex<std::remove_const_t<T>> value) const {
    re[index] = value.real();
    im[index] = value.imag();
  }

  /// Exchanging the parts before and after a forward transform makes it the inverse, at no cost.
  Split swapped() const { return {im, re}; }
};

/// Owns split complex numbers, aligned, and placed so that the two parts do not compete for the same cache sets as two
/// separate arrays of a power-of-two size would. The values start unset.
template <class T>
class SplitBuffer {
 public:
  SplitBuffer() = default;
  explicit SplitBuffer(std::size_t size) : size_(size), values_(values_for(size)) {}

  /// The same placement in someone else's aligned memory.
  static constexpr std::size_t values_for(std::size_t size) { return 2 * round_up(size, kLine) + gap(size); }
  static Split<T> place(T* values, std::size_t size) { return {values, values + round_up(size, kLine) + gap(size)}; }

  std::size_t size() const { return size_; }
  T* re() { return values_.data(); }
  T* im() { return values_.end() - round_up(size_, kLine); }
  const T* re() const { return values_.data(); }
  const T* im() const { return values_.end() - round_up(size_, kLine); }
  Split<T> split() { return {re(), im()}; }
  Split<const T> split() const { return {re(), im()}; }

  void zero() { std::ranges::fill(values_, T{}); }

 private:
  static constexpr std::size_t kLine = kAlignment / sizeof(T);
  /// An odd number of lines, near half of the 64 that share out a first-level cache.
  static constexpr std::size_t gap(std::size_t size) { return size >= 64 * kLine ? 35 * kLine : 0; }

  std::size_t size_ = 0;
  Buffer<T> values_;
};

}  // namespace sigmill::fft
