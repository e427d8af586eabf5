// Transforms of many sequences at once, one in each SIMD lane, whose spectra are never put in order. A point is
// lanes() real parts and then lanes() imaginary parts.
#pragma once

#include <cstdint>
#include <vector>

#include "filters/fft/cascade.h"

namespace sigmill {

template <class T>
class LaneFft {
 public:
  /// `size` has no prime factor above 7.
  explicit LaneFft(std::size_t size) : LaneFft(fft::plan_lane_convolver<T>(size)) {}

  /// Roughly the nanoseconds of one transform in all lanes.
  static double cost(std::size_t size) { return fft::plan_lane_convolver<T>(size).cost; }

  std::size_t size() const { return places_.size(); }
  std::size_t lanes() const { return cascade_.kernels().lanes; }

  /// The point at which forward() leaves a frequency, and at which inverse() looks for it.
  std::uint32_t place_of(std::size_t frequency) const { return places_[frequency]; }

  void forward(T* points) const { cascade_.forward(fft::as_split(points, lanes())); }

  /// It does not divide by the size.
  void inverse(T* points) const {
    const fft::Split<T> x = fft::as_split(points, lanes());
    const fft::LaneKernels<T>& leaf = cascade_.lane_leaf();
    cascade_.template walk<fft::Walk::up>(x, [&](std::size_t offset, std::size_t count) {
      if (leaf.radix > 1) leaf.leaves(x.swapped() + offset, count);
    });
  }

 private:
  /// Each pass sorts the frequencies by their next digit, the lowest first.
  explicit LaneFft(const fft::Factorization<T>& factorization)
      : cascade_(factorization), places_(factorization.points) {
    for (std::size_t frequency = 0; frequency < size(); ++frequency) {
      std::size_t digits = frequency;
      std::size_t place = 0;
      for (const std::size_t radix : factorization.radices) {
        place = place * radix + digits % radix;
        digits /= radix;
      }
      places_[frequency] = static_cast<std::uint32_t>(place);
    }
  }

  fft::Cascade<T> cascade_;
  std::vector<std::uint32_t> places_;
};

}  // namespace sigmill
