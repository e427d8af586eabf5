// Roots of unity, and the tables in which the passes of a transform read them.
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "filters/core/buffer.h"

namespace sigmill::fft {

/// The powers of ω = exp(−2πi / order), as good as T can hold them. Each is a product, in higher precision, of at most
/// four roots that come straight from their angles, so few sines are taken and no error builds up.
template <class T>
class UnitRoots {
 public:
  explicit UnitRoots(std::size_t order);

  using Wide = std::conditional_t<std::is_same_v<T, float>, double, long double>;

  /// ω^power, for a power below the order.
  std::complex<T> operator[](std::size_t power) const { return static_cast<std::complex<T>>(wide(power)); }
  std::complex<Wide> wide(std::size_t power) const {
    return product(coarse_[power >> fine_bits_], fine_[power & (fine_.size() - 1)]);
  }

 private:
  /// Without the care for infinities that std::complex takes.
  static std::complex<Wide> product(const std::complex<Wide>& a, const std::complex<Wide>& b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
  }

  std::size_t fine_bits_;
  std::vector<std::complex<Wide>> coarse_;
  std::vector<std::complex<Wide>> fine_;
};

/// How a table gives a vector of twiddles.
enum class TwiddleForm {
  shared,    ///< The lanes are separate transforms, so one twiddle is broadcast to all.
  full,      ///< The lanes are neighbouring points, and each twiddle is stored.
  factored,  ///< The same from less memory: the first lane's twiddle, broadcast, times a vector that never changes.
};
inline constexpr std::size_t kTwiddleForms = 3;

/// The twiddles of one pass over `points` points: leg k of butterfly j is turned by ω^(jk), with ω of order `points`.
/// They are stored in the order of use, without leg 0, and each as a real part followed by an imaginary part.
template <class T>
struct Twiddles {
  Twiddles() = default;
  Twiddles(TwiddleForm table_form, std::size_t points, std::size_t radix, std::size_t lanes);

  /// Whether the table of such a pass is small enough to be stored in full.
  static bool fits_in_full(std::size_t points);

  /// For lanes that hold neighbouring points: a full table if it is small, and otherwise a factored one.
  static Twiddles for_neighbours(std::size_t points, std::size_t radix, std::size_t lanes);

  TwiddleForm form = TwiddleForm::shared;
  Buffer<T> scalars;
  Buffer<T> vectors;
  std::vector<std::complex<T>> circle;  ///< The roots of order `radix`, for a prime that has no butterfly.
};

/// Which of `lanes` neighbouring interleaved numbers lands in `lane` when their parts are split. Shuffles that stay
/// inside 128-bit blocks are the cheapest, so the order that they give is kept, and tables are laid out to match it.
template <class T>
constexpr std::size_t point_in_lane(std::size_t lane, std::size_t lanes) {
  constexpr std::size_t kPairs = 8 / sizeof(T);  // In a block.
  return lanes == 1 ? 0 : lane / kPairs % 2 * (lanes / 2) + lane / (2 * kPairs) * kPairs + lane % kPairs;
}

/// Where the `group`th vector starts in a run of `count` points. The last overlaps its neighbour if it must.
constexpr std::size_t start_of_group(std::size_t group, std::size_t lanes, std::size_t count) {
  return std::min(group * lanes, count - lanes);
}

/// ω^(k·f) for each k below `count` and each f in `factors`: a vector of k's at a time, and for each all the factors.
template <class T>
void tabulate_twiddles(const UnitRoots<T>& roots, std::size_t count, std::span<const std::size_t> factors,
                       std::size_t lanes, T* table);

/// For interleaved numbers, `width` in a vector: ω^(jk) for leg k of butterfly j, in the order of use and without leg
/// 0. If `doubled`, a vector of twiddles is stored as one with each real part twice, and one with each imaginary part.
template <class T>
Buffer<T> packed_twiddles(std::size_t radix, std::size_t steps, std::size_t width, bool doubled);

/// (1 − i·ω^k) / 2, with ω of order `points`, for `count` values of k from `first`. See real_line.cpp.
template <class T>
Buffer<T> untangling_factors(std::size_t points, std::size_t first, std::size_t count);

}  // namespace sigmill::fft
