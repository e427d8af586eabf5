// Products of natural numbers by one convolution of their digits, in double precision, with so few bits a digit that
// rounding cannot change one. docs/internals/exact.md has the proof.
#pragma once

#include <map>

#include "filters/exact/limbs.h"
#include "filters/fft/convolver.h"

namespace sigmill::exact {

struct FftShape {
  std::size_t digit_bits = 0;
  std::size_t points = 0;  ///< Each holds two digits.
};

/// The proven bound on how far any sum of a convolution may lie from its true value. Below 1/2, rounding is exact.
double rounding_bound(std::uint64_t bits_a, std::uint64_t bits_b, FftShape shape);

/// The widest digits that the bound allows, and the cheapest transform that holds the product.
FftShape fft_shape(std::uint64_t bits_a, std::uint64_t bits_b);

/// It keeps its plans and its memory for the next product.
class FftProduct {
 public:
  /// `out` has as many limbs as both operands, which are not zero.
  void multiply(LimbSpan a, LimbSpan b, std::span<Limb> out);

  /// How far the last product's sums lay from whole numbers, at most.
  double last_error() const { return last_error_; }

 private:
  struct Plan {
    explicit Plan(std::size_t points);

    fft::Convolver<double> convolver;
    fft::SplitBuffer<double> fine;             // The weights within a block of points,
    std::vector<std::complex<double>> coarse;  // and those of the blocks' starts.
  };

  void load(LimbSpan value, std::size_t digit_bits, const Plan& plan, fft::Split<double> points);

  std::map<std::pair<std::size_t, std::size_t>, FftShape> shapes_;  // By the operands' limbs.
  std::map<std::size_t, Plan> plans_;
  Buffer<double> points_;  // Of both operands. As one block, malloc keeps it for the next product.
  Limbs padded_;
  double last_error_ = 0;
};

}  // namespace sigmill::exact
