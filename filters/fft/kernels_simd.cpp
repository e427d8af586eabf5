// Compiles the table of kernels for each SIMD level. The radices that plans may use are the ones listed here.
#include "filters/fft/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/fft/kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/fft/leaves-inl.h"
#include "filters/fft/ordering-inl.h"
#include "filters/fft/passes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

template <class T>
void multiply(Split<T> x, std::size_t count, Split<const T> by) {
  for (std::size_t i = 0; i < count; i += kLanes<T>) store(load(x + i) * load(by + i), x + i);
}

template <class T>
void multiply_accumulate(Split<const T> x, std::size_t count, Split<const T> by, Split<T> sum) {
  for (std::size_t i = 0; i < count; i += kLanes<T>) store(load(sum + i) + load(x + i) * load(by + i), sum + i);
}

template <class T>
constexpr Kernels<T> kKernels = {
    .lanes = kLanes<T>,
    .passes = kPasses<T, 2, 4, 8>,
    .lane_leaves = kLaneLeaves<T, 1, 2, 4, 8, 16>,
    .square_leaf = {&forward_squares<T>, &convolve_squares<T>},
    .ordering = {&deinterleave<T>, &merge_lanes<T>, &frames_to_lanes<T>, &lanes_to_frames<T>, &untangle<T>},
    .multiply = &multiply<T>,
    .multiply_accumulate = &multiply_accumulate<T>,
};

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::fft {

template <class T>
const Kernels<T>& widest_kernels(std::size_t most_lanes) {
  const Kernels<T>* const allowed[] = {SIGMILL_IF_AVX512(kKernels<T>) nullptr, SIGMILL_IF_AVX2(kKernels<T>) nullptr,
                                       SIGMILL_IF_128(kKernels<T>) nullptr};
  for (const Kernels<T>* kernels : allowed) {
    if (kernels != nullptr && kernels->lanes <= most_lanes) return *kernels;
  }
  return N_SCALAR::kKernels<T>;
}

template const Kernels<float>& widest_kernels(std::size_t);
template const Kernels<double>& widest_kernels(std::size_t);

}  // namespace sigmill::fft
#endif
