// Digits are balanced, from −2^(b−1) to 2^(b−1), which quarters the products' size. With n points, digits j and j + n
// share point j, which is turned by ω^j with ω^n = i. The cyclic convolution of those is the product modulo x^n − i,
// whose real and imaginary parts are the lower and the upper half of the sums (the right-angle convolution of Crandall
// and Fagin 1994). So real digits cost a complex transform of half their number, and its order never matters.
#include "filters/exact/fft_product.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "filters/core/huge_pages.h"
#include "filters/exact/digit_kernels.h"
#include "filters/fft/planner.h"
#include "filters/fft/twiddles.h"

namespace sigmill::exact {
namespace {

static_assert(std::endian::native == std::endian::little, "digits are read from the limbs' bytes");

constexpr std::size_t kWidestDigit = 22;
constexpr std::size_t kFewestPoints = 64;

/// The top digit takes the carry of the balancing, so its own top bit must be clear.
std::uint64_t digit_count(std::uint64_t bits, std::size_t digit_bits) { return bits / digit_bits + 1; }

/// Turns sums into bits, lowest first.
class CarryChain {
 public:
  /// It writes up to two limbs more than it has filled.
  CarryChain(Limb* out, std::size_t digit_bits) : out_(reinterpret_cast<char*>(out)), digit_bits_(digit_bits) {}

  /// The sums lie in doubles' places, and there is an even number of them. Two at a time halve the chain's length.
  void take(const double* sums, std::size_t count) {
    const std::size_t bits = 2 * digit_bits_;
    const Limb mask = (Limb{1} << digit_bits_) - 1;
    CarryChain state = *this;  // A copy, which no store can change.
    for (std::size_t i = 0; i < count; i += 2) {
      const auto low = std::bit_cast<std::int64_t>(sums[i]) + state.carry_;
      const auto high = std::bit_cast<std::int64_t>(sums[i + 1]) + (low >> state.digit_bits_);
      state.carry_ = high >> state.digit_bits_;
      state.held_ |= ((low & mask) | (high & mask) << state.digit_bits_) << state.held_bits_;
      std::memcpy(state.out_, &state.held_, sizeof(Limb));
      const std::size_t whole = (state.held_bits_ + bits) / 8;
      state.out_ += whole;
      state.held_ >>= 8 * whole;
      state.held_bits_ = (state.held_bits_ + bits) % 8;
    }
    *this = state;
  }

  void finish() {
    const TwoLimbs rest = TwoLimbs{static_cast<Limb>(carry_)} << held_bits_ | held_;
    std::memcpy(out_, &rest, sizeof rest);
  }

 private:
  char* out_;
  std::size_t digit_bits_;
  std::int64_t carry_ = 0;
  Limb held_ = 0;
  std::size_t held_bits_ = 0;
};

}  // namespace

double rounding_bound(std::uint64_t bits_a, std::uint64_t bits_b, FftShape shape) {
  const auto digits = [&](std::uint64_t bits) { return static_cast<double>(digit_count(bits, shape.digit_bits)); };
  const double norms =
      std::sqrt(digits(bits_a) * digits(bits_b)) * std::ldexp(1, 2 * static_cast<int>(shape.digit_bits) - 2);
  return norms * (30 * std::log2(static_cast<double>(shape.points)) + 24) * 0x1p-53;
}

FftShape fft_shape(std::uint64_t bits_a, std::uint64_t bits_b) {
  for (FftShape shape{kWidestDigit}; shape.digit_bits > 1; --shape.digit_bits) {
    const std::size_t sums = digit_count(bits_a, shape.digit_bits) + digit_count(bits_b, shape.digit_bits) - 1;
    const std::size_t least = round_up(divide_up(sums, 2), kFewestPoints);
    shape.points = std::bit_ceil(least);
    if (rounding_bound(bits_a, bits_b, shape) >= 0.5) continue;
    const auto cost = [](std::size_t points) {
      constexpr double kNanosecondsToLoadAPoint = 4;
      return points % kFewestPoints != 0
                 ? INFINITY
                 : fft::Convolver<double>::cost(points) + kNanosecondsToLoadAPoint * static_cast<double>(points);
    };
    shape.points = fft::cheapest_size(least, shape.points, cost);
    return shape;
  }
  throw Error("the operands are too large for a product in double precision");
}

FftProduct::Plan::Plan(std::size_t points) : convolver(points), fine(kDigitBlock) {
  const fft::UnitRoots<double> roots(4 * points);
  for (std::size_t j = 0; j < kDigitBlock; ++j) fine.split().set(j, std::conj(roots[j % points]));
  for (std::size_t j = 0; j < points; j += kDigitBlock) coarse.push_back(std::conj(roots[j]));
}

void FftProduct::load(LimbSpan value, std::size_t digit_bits, const Plan& plan, fft::Split<double> points) {
  const std::size_t size = plan.convolver.size();
  // A zero below for the first digit's carry, and zeros above for all of the last block.
  padded_.assign(1, 0);
  padded_.reserve(value.size() + kDigitBlock);
  padded_.insert(padded_.end(), value.begin(), value.end());
  padded_.resize(value.size() + kDigitBlock);
  const std::uint64_t digits = digit_count(bit_count(value), digit_bits);
  const DigitKernels kernels = digit_kernels();
  for (std::size_t first = 0; first < size; first += kDigitBlock) {
    const std::size_t count = std::min(kDigitBlock, size - first);
    for (const auto& [digit, to] : {std::pair(first, points.re), std::pair(first + size, points.im)}) {
      digit < digits ? kernels.cut(&padded_[1], digit, digit_bits, count, to + first)
                     : void(std::fill_n(to + first, count, 0));
    }
    if (first < digits) kernels.turn(points + first, count, plan.fine.split(), plan.coarse[first / kDigitBlock]);
  }
}

void FftProduct::multiply(LimbSpan a, LimbSpan b, std::span<Limb> out) {
  FftShape& shape = shapes_[{a.size(), b.size()}];
  if (shape.points == 0) shape = fft_shape(a.size() * kLimbBits, b.size() * kLimbBits);
  const Plan& plan = plans_.try_emplace(shape.points, shape.points).first->second;
  const DigitKernels kernels = digit_kernels();

  using Placement = fft::SplitBuffer<double>;
  const bool squares = a.data() == b.data() && a.size() == b.size();
  const std::size_t values = Placement::values_for(shape.points);
  if (points_.size() < (squares ? 1 : 2) * values) {
    points_ = {};
    points_ = Buffer<double>((squares ? 1 : 2) * values);
    prefer_huge_pages(std::as_writable_bytes(points_.span()));
  }
  const fft::Split<double> left = Placement::place(points_.data(), shape.points);
  load(a, shape.digit_bits, plan, left);
  if (squares) {
    plan.convolver.forward(left.re, left.im);
    kernels.square(left, shape.points);
    plan.convolver.inverse(left.re, left.im);
  } else {
    const fft::Split<double> right = left + values;
    load(b, shape.digit_bits, plan, right);
    plan.convolver.forward(right.re, right.im);
    plan.convolver.convolve(left.re, left.im, right);
  }

  padded_.resize(std::max(out.size(), 2 * shape.points * shape.digit_bits / kLimbBits) + 3);
  CarryChain chain(padded_.data(), shape.digit_bits);
  last_error_ = 0;
  for (std::size_t first = 0; first < shape.points; first += kDigitBlock) {
    const std::size_t count = std::min(kDigitBlock, shape.points - first);
    const std::complex<double> turn = plan.coarse[first / kDigitBlock] / static_cast<double>(shape.points);
    last_error_ = std::max(last_error_, kernels.turn_back_and_round(left + first, count, plan.fine.split(), turn));
    chain.take(left.re + first, count);
  }
  chain.take(left.im, shape.points);
  chain.finish();
  std::copy_n(padded_.begin(), out.size(), out.begin());
}

}  // namespace sigmill::exact
