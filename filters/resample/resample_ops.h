// The vector loops of the resampler, for the SIMD level that was in force when a plan was made.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace sigmill {

/// How one point of a spectrum is made: as another's point times a complex gain.
template <class T>
struct MovedBin {
  std::uint32_t source = 0;
  T re = 0;
  T im = 0;
};

/// The interpolator's kernel is this long. For each of its phases, each tap is a parabola in the rest of the phase.
inline constexpr std::size_t kInterpolatorTaps = 16;
inline constexpr int kInterpolatorPhaseBits = 7;
inline constexpr std::size_t kInterpolatorPhaseValues = 3 * kInterpolatorTaps;

/// Places between samples are fixed-point numbers with this many bits behind the point.
inline constexpr int kPlaceFractionBits = 44;

template <class T>
struct ResampleOps {
  /// Lays sequences side by side: lane i of the first `count` vectors, which lie two apart, comes from `rows[i]`.
  void (*to_lanes)(const T* const* rows, std::size_t count, T* points);
  void (*from_lanes)(const T* points, std::size_t count, T* const* rows);

  /// The same for half as many rows, whose stereo frames fill two lanes each. Null where there is no such shortcut.
  void (*frames_to_lanes)(const T* const* rows, std::size_t count, T* points);
  void (*frames_from_lanes)(const T* points, std::size_t count, T* const* rows);

  void (*move_bins)(const T* from, std::span<const MovedBin<T>> bins, T* to);

  /// Output i weighs the kInterpolatorTaps samples from the whole part of `place + i × step` on. It does one or two
  /// channels, whose samples lie `pitch` apart, and whose outputs lie `stride` apart.
  void (*interpolate[2])(const T* in, std::size_t pitch, const T* table, std::uint64_t place, std::uint64_t step,
                         std::size_t count, T* out, std::size_t stride);
};

template <class T>
ResampleOps<T> resample_ops();

}  // namespace sigmill
