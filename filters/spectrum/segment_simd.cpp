// Mostly plain loops, which the compiler vectorises for each level by itself.
#include <algorithm>
#include <array>
#include <numeric>

#include "filters/spectrum/segment.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/spectrum/segment_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
double sum_segment(const T* samples, std::size_t count) {
  std::array<double, 32> sums{};  // One sum would make each addition wait for the last.
  std::size_t i = 0;
  for (; i + sums.size() <= count; i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += samples[i + k];
  }
  for (; i < count; ++i) sums[0] += samples[i];
  return std::reduce(sums.begin(), sums.end());
}

template <class T>
void weigh_segment(const T* HWY_RESTRICT samples, std::size_t count, double offset, const double* HWY_RESTRICT weights,
                   T* HWY_RESTRICT out) {
  for (std::size_t i = 0; i < count; ++i) out[i] = static_cast<T>((samples[i] - offset) * weights[i]);
}

template <class T>
void add_squares(const std::complex<T>* HWY_RESTRICT spectrum, std::size_t bins, double* HWY_RESTRICT power) {
  for (std::size_t i = 0; i < bins; ++i) {
    const double re = spectrum[i].real();
    const double im = spectrum[i].imag();
    power[i] += re * re + im * im;
  }
}

// In these two, mono and stereo have loops of their own, since only a stride that is known can be vectorised.

template <class T>
void part_channels(const T* HWY_RESTRICT samples, std::size_t length, std::size_t channels, T* HWY_RESTRICT out,
                   std::size_t stride) {
  if (channels == 1) {
    std::copy_n(samples, length, out);
  } else if (channels == 2) {
    for (std::size_t i = 0; i < length; ++i) {
      out[i] = samples[2 * i];
      out[stride + i] = samples[2 * i + 1];
    }
  } else {
    for (std::size_t c = 0; c < channels; ++c) {
      for (std::size_t i = 0; i < length; ++i) out[c * stride + i] = samples[i * channels + c];
    }
  }
}

template <class D, class T>
HWY_INLINE auto squared_magnitudes(D lanes, const T* parts) {
  hn::Vec<D> re, im;
  hn::LoadInterleaved2(lanes, parts, re, im);
  return hn::MulAdd(re, re, hn::Mul(im, im));
}

template <class T>
void weave_squares(const T* HWY_RESTRICT parts, std::size_t bins, std::size_t channels, T* HWY_RESTRICT out) {
  const hn::ScalableTag<T> lanes;
  const std::size_t step = hn::Lanes(lanes);
  std::size_t done = 0;
  for (; channels <= 2 && done + step <= bins; done += step) {
    const auto left = squared_magnitudes(lanes, parts + 2 * done);
    if (channels == 1) {
      hn::StoreU(left, lanes, out + done);
    } else {
      hn::StoreInterleaved2(left, squared_magnitudes(lanes, parts + 2 * (bins + done)), lanes, out + 2 * done);
    }
  }
  for (std::size_t c = 0; c < channels; ++c) {
    const T* bin = parts + 2 * (c * bins + done);
    for (std::size_t i = done; i < bins; ++i, bin += 2) out[i * channels + c] = bin[0] * bin[0] + bin[1] * bin[1];
  }
}

template <class T>
void weigh_frame(const T* HWY_RESTRICT samples, std::size_t count, const T* HWY_RESTRICT weights, T* HWY_RESTRICT out) {
  for (std::size_t i = 0; i < count; ++i) out[i] = samples[i] * weights[i];
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class T>
double segment_mean(std::span<const T> segment) {
  return SIGMILL_DISPATCH(sum_segment<T>)(segment.data(), segment.size()) / static_cast<double>(segment.size());
}

template <class T>
void taper_segment(std::span<const T> segment, double offset, std::span<const double> weights, std::span<T> out) {
  SIGMILL_DISPATCH(weigh_segment<T>)(segment.data(), segment.size(), offset, weights.data(), out.data());
}

template <class T>
void add_power(std::span<const std::complex<T>> spectra, std::span<double> power) {
  const auto add = SIGMILL_DISPATCH(add_squares<T>);
  for (std::size_t first = 0; first < spectra.size(); first += power.size()) {
    add(&spectra[first], power.size(), power.data());
  }
}

template <class T>
void taper_frame(std::span<const T> frame, std::span<const T> weights, std::span<T> out) {
  SIGMILL_DISPATCH(weigh_frame<T>)(frame.data(), frame.size(), weights.data(), out.data());
}

template <class T>
void split_channels(std::span<const T> samples, std::size_t channels, std::span<T> out, std::size_t stride) {
  SIGMILL_DISPATCH(part_channels<T>)(samples.data(), samples.size() / channels, channels, out.data(), stride);
}

template <class T>
void interleave_power(std::span<const std::complex<T>> spectra, std::size_t channels, std::span<T> out) {
  const auto* parts = reinterpret_cast<const T*>(spectra.data());
  SIGMILL_DISPATCH(weave_squares<T>)(parts, spectra.size() / channels, channels, out.data());
}

template void taper_frame(std::span<const float>, std::span<const float>, std::span<float>);
template void taper_frame(std::span<const double>, std::span<const double>, std::span<double>);
template void split_channels(std::span<const float>, std::size_t, std::span<float>, std::size_t);
template void interleave_power(std::span<const std::complex<float>>, std::size_t, std::span<float>);
template void split_channels(std::span<const double>, std::size_t, std::span<double>, std::size_t);
template void interleave_power(std::span<const std::complex<double>>, std::size_t, std::span<double>);
template double segment_mean(std::span<const float>);
template void taper_segment(std::span<const float>, double, std::span<const double>, std::span<float>);
template void add_power(std::span<const std::complex<float>>, std::span<double>);
template double segment_mean(std::span<const double>);
template void taper_segment(std::span<const double>, double, std::span<const double>, std::span<double>);
template void add_power(std::span<const std::complex<double>>, std::span<double>);

}  // namespace sigmill
#endif
