// The loops that come before and after a segment's transform.
#pragma once

#include <complex>
#include <span>

namespace sigmill {

/// It is not finite if a sample is not.
template <class T>
double segment_mean(std::span<const T> segment);

/// out = (segment − offset) · weights, rounded once.
template <class T>
void taper_segment(std::span<const T> segment, double offset, std::span<const double> weights, std::span<T> out);

/// Adds the squared magnitudes of `spectra`, each as long as `power`, to `power`.
template <class T>
void add_power(std::span<const std::complex<T>> spectra, std::span<double> power);

}  // namespace sigmill
