#include <bit>
#include <cstring>

#include "filters/exact/digit_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/exact/digit_kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/fft/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::exact::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace vectors = fft::HWY_NAMESPACE;

constexpr std::size_t kStep = vectors::kLanes<double>;

/// A double near this has no fraction, and its low bits are an integer's.
constexpr double kRounder = 0x1.8p52;

/// A digit is its own bits read with a sign, plus the top bit of the digit below, so no carry has to travel.
void cut(const Limb* limbs, std::uint64_t first, std::size_t digit_bits, std::size_t count, double* to) {
  // Eight digits fill whole bytes, so the shifts repeat.
  constexpr std::size_t kPeriod = 8;
  alignas(kAlignment) std::int64_t shifts[kPeriod];
  std::size_t offsets[kPeriod];
  for (std::size_t i = 0; i < kPeriod; ++i) {
    offsets[i] = (i * digit_bits + 7) / 8;
    shifts[i] = static_cast<std::int64_t>(kLimbBits - 1 - digit_bits - (i * digit_bits + 7) % 8);
  }
  alignas(kAlignment) std::int64_t words[kDigitBlock];
  const char* bytes = reinterpret_cast<const char*>(limbs) + first / kPeriod * digit_bits - 1;
  for (std::size_t i = 0; i < count; i += kPeriod, bytes += digit_bits) {
    for (std::size_t k = 0; k < kPeriod; ++k) std::memcpy(&words[i + k], bytes + offsets[k], sizeof(Limb));
  }
  const hn::ScalableTag<double> d;
  const hn::ScalableTag<std::int64_t> signed_lanes;
  const hn::ScalableTag<Limb> lanes;
  for (std::size_t i = 0; i < count; i += kStep) {
    const auto at_top = hn::BitCast(lanes, hn::Load(signed_lanes, words + i))
                        << hn::BitCast(lanes, hn::Load(signed_lanes, shifts + i % kPeriod));
    const auto doubled =
        hn::ShiftRightSame(hn::BitCast(signed_lanes, at_top), static_cast<int>(kLimbBits - 1 - digit_bits));
    const auto digit = hn::ShiftRight<1>(hn::Add(doubled, hn::Set(signed_lanes, 1)));
    const auto rounder = hn::Set(d, kRounder);
    hn::Store(hn::Sub(hn::BitCast(d, hn::Add(digit, hn::BitCast(signed_lanes, rounder))), rounder), d, to + i);
  }
}

void turn(DigitKernels::Points points, std::size_t count, DigitKernels::Weights fine, std::complex<double> coarse) {
  const auto start = vectors::broadcast(coarse.real(), coarse.imag());
  for (std::size_t i = 0; i < count; i += kStep) {
    vectors::store(vectors::load(points + i) * (vectors::load(fine + i) * start), points + i);
  }
}

double turn_back_and_round(DigitKernels::Points points, std::size_t count, DigitKernels::Weights fine,
                           std::complex<double> coarse) {
  const hn::ScalableTag<double> d;
  const hn::ScalableTag<Limb> lanes;
  const auto start = vectors::broadcast(coarse.real(), coarse.imag());
  const auto rounder = hn::Set(d, kRounder);
  auto worst = hn::Zero(d);
  const auto rounded = [&](hn::Vec<decltype(d)> value) HWY_ATTR {
    const auto shifted = hn::Add(value, rounder);
    worst = hn::Max(worst, hn::Abs(hn::Sub(hn::Sub(shifted, rounder), value)));
    return hn::BitCast(d, hn::Sub(hn::BitCast(lanes, shifted), hn::BitCast(lanes, rounder)));
  };
  for (std::size_t i = 0; i < count; i += kStep) {
    const auto sums = vectors::load(points + i) * vectors::conjugate(vectors::load(fine + i) * start);
    vectors::store<double>({rounded(sums.re), rounded(sums.im)}, points + i);
  }
  return hn::GetLane(hn::MaxOfLanes(d, worst));
}

void square(DigitKernels::Points points, std::size_t count) {
  for (std::size_t i = 0; i < count; i += kStep)
    vectors::store(vectors::load(points + i) * vectors::load(points + i), points + i);
}

DigitKernels kernels() { return {cut, turn, turn_back_and_round, square}; }

}  // namespace sigmill::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::exact {

DigitKernels digit_kernels() { return SIGMILL_DISPATCH(kernels)(); }

}  // namespace sigmill::exact
#endif
