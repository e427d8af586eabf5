// Compiles the table of kernels for each SIMD level. The radices that plans may use are the ones listed here.
#include "filters/fft/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/fft/kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/fft/columns-inl.h"
#include "filters/fft/leaves-inl.h"
#include "filters/fft/passes-inl.h"
#include "filters/fft/pointwise-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

template <class T, std::size_t... kRadix>
constexpr LaneKernels<T> kLaneKernels[sizeof...(kRadix)] = {{kRadix, &forward_lanes<T, kRadix>,
                                                             &convolve_lanes<T, kRadix>, &load_and_divide<T, kRadix>,
                                                             &store_leaves<T, kRadix>}...};

template <class T>
constexpr Kernels<T> kKernels = {
    .lanes = kLanes<T>,
    .registers = kRegisters,
    .passes = kPasses<T, 2, 3, 4, 5, 7, 8>,
    .divide_by_prime = &divide_by_prime<T>,
    .lane_kernels = kLaneKernels<T, 1, 2, 3, 4, 5, 7, 8, 16>,
    .square_leaf = {&forward_squares<T>, &convolve_squares<T>},
    .transpose_lanes = &transpose_lanes<T>,
    .split_product = &split_product<T>,
    .join_product = &join_product<T>,
    .multiply_accumulate = &multiply_accumulate<T>,
};

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::fft {

template <class T>
std::vector<const Kernels<T>*> allowed_kernels() {
  std::vector<const Kernels<T>*> allowed = {SIGMILL_IF_AVX512(kKernels<T>) nullptr,
                                            SIGMILL_IF_AVX2(kKernels<T>) nullptr, SIGMILL_IF_128(kKernels<T>) nullptr,
                                            &N_SCALAR::kKernels<T>};
  std::erase(allowed, nullptr);
  return allowed;
}

template std::vector<const Kernels<float>*> allowed_kernels();
template std::vector<const Kernels<double>*> allowed_kernels();

}  // namespace sigmill::fft
#endif
