// The vector loops of envelopes, spectral gating and long correlations.
#pragma once

#include <complex>
#include <cstddef>
#include <span>

namespace sigmill {

/// Parts `samples` into the even and the odd ones, with 0 for what is not finite. Returns the largest magnitude.
template <class T>
T split_even_and_odd(std::span<const T> samples, T* even, T* odd);

/// out[i] = √(samples[i]² + other²), where other is even[i / 2] or odd[i / 2]. The squares are taken at `scale`.
template <class T>
void join_magnitudes(std::span<const T> samples, const T* even, const T* odd, T scale, T* out);

/// `kept` is the lowest values so far in each bin, a row for each rank. This adds `values`, and overwrites them.
template <class T>
void keep_lowest(std::span<T> values, std::span<T> kept);

/// out[i] = values[i − 1] / 4 + values[i] / 2 + values[i + 1] / 4, mirrored at the ends. There are at least two.
template <class T>
void blur_bins(std::span<const T> values, T* out);

inline constexpr std::size_t kGateFrames = 5;

/// How one frame is gated: by max(floor, 1 − threshold / the sum of `powers`).
template <class T>
struct GateLevels {
  const T* powers[kGateFrames];
  const T* thresholds[2];
  T share;  ///< Of the second threshold; the rest is the first's.
  T floor;
};

template <class T>
void gate_bins(const GateLevels<T>& levels, std::span<std::complex<T>> bins);

/// sums += frame · weights.
template <class T>
void add_tapered(std::span<const T> frame, const T* weights, T* sums);

/// Split complex numbers lie in tiles: so many real parts, and then their imaginary parts.
inline constexpr std::size_t kProductTile = 32;

/// Adds to the tile `sum` all a[j] · conj(b[j]), over `count` tiles of each, which follow each other.
void sum_tile_products(const float* a, const float* b, std::size_t count, float* sum);

}  // namespace sigmill
