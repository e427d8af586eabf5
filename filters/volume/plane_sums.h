// The vector loops that work from plane to plane.
#pragma once

#include <span>

#include "filters/fft/split.h"

namespace sigmill::volume {

/// out[i] = the sum of weights[k] · rows[k][i], over `divisor`. Returns whether all are finite. T is float or double.
template <class In, class T>
bool sum_planes(std::span<const In* const> rows, std::span<const T> weights, T divisor, T* out, std::size_t count);

/// Spectra are mixed in runs of so many frequencies.
inline constexpr std::size_t kMixedRun = 256;

template <class T>
struct SpectraToMix {
  std::span<const fft::Split<T>> in;  ///< As many as `out` and `taps` together, less one.
  std::span<const fft::Split<const T>> taps;
  bool conjugate;                      ///< Of the taps.
  std::span<const fft::Split<T>> out;  ///< They may be among `in`.
};

/// out[z] = the sum of taps[k] · in[z + k], for whole runs of frequencies from `begin` to `end`.
template <class T>
void mix_spectra(const SpectraToMix<T>& spectra, std::size_t begin, std::size_t end);

}  // namespace sigmill::volume
