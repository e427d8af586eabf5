// The loops that come before and after a segment's transform.
#pragma once

#include <sigmill/filters/core.h>

#include <complex>
#include <functional>
#include <span>

namespace sigmill {

/// Short segments are transformed in batches of about this many samples, which fill the lanes and stay in cache.
inline constexpr std::size_t kBatchSamples = 4096;

inline void expect_apart(std::span<const std::byte> in, std::span<const std::byte> out) {
  const std::less<> before;
  if (before(in.data(), out.data() + out.size()) && before(out.data(), in.data() + in.size())) {
    throw Error("the input and the output must not overlap");
  }
}

/// Copies each of the interleaved channels to a run of its own. The runs start `stride` apart.
template <class T>
void split_channels(std::span<const T> samples, std::size_t channels, std::span<T> out, std::size_t stride);

/// It is not finite if a sample is not.
template <class T>
double segment_mean(std::span<const T> segment);

/// out = (segment − offset) · weights, rounded once.
template <class T>
void taper_segment(std::span<const T> segment, double offset, std::span<const double> weights, std::span<T> out);

/// out = frame · weights. With no offset to take away, T is precise enough.
template <class T>
void taper_frame(std::span<const T> frame, std::span<const T> weights, std::span<T> out);

/// Adds the squared magnitudes of `spectra`, each as long as `power`, to `power`.
template <class T>
void add_power(std::span<const std::complex<T>> spectra, std::span<double> power);

/// The squared magnitudes of one spectrum for each channel, bin after bin with the channels interleaved.
template <class T>
void interleave_power(std::span<const std::complex<T>> spectra, std::size_t channels, std::span<T> out);

}  // namespace sigmill
