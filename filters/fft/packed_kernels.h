// The vector loops of ordered transforms that work on interleaved numbers throughout. See packed_kernels_simd.cpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "filters/core/buffer.h"
#include "filters/fft/kernels.h"

namespace sigmill::fft {

/// Frames, or blocks, that lie `pitch` values apart.
template <class T>
struct Rows {
  T* data;
  std::size_t pitch;

  T* operator[](std::size_t row) const { return data + row * pitch; }
  Rows from(std::size_t row) const { return {(*this)[row], pitch}; }
  operator Rows<const T>() const { return {data, pitch}; }
};

/// One pass of decimation in time, which merges `radix` transforms into one. Sizes are in values of T.
template <class T>
struct PackedPass {
  using Kernel = void (*)(const PackedPass& pass, const T* twiddles, const T* x, std::size_t blocks, T* out,
                          std::size_t out_block, Twist<T> twist);

  std::array<Kernel, 2> run;  ///< Without and with the twist.
  std::size_t values;         ///< Those of each shorter transform that one call takes: a segment.
  std::size_t segments;
  std::size_t apart;  ///< From one shorter transform to the next.
  std::size_t apart_in_result;
  std::size_t block;  ///< From one merged transform's input to the next.
  std::size_t parts;  ///< The blocks in a cached segment.
  Buffer<T> twiddles;
};

template <class T>
struct PackedKernels {
  /// The shortest transforms: the jth takes the points j, j + steps and so on, and is stored at places[j].
  using Start = void (*)(Rows<const T> in, std::size_t frames, const Places& places, T* out, std::size_t out_block);

  /// One butterfly on `values` of each of `radix` rows that lie `apart`. See row_passes-inl.h.
  using MergeRows = void (*)(T* x, std::size_t apart, std::size_t values, const T* twiddles, T sign);

  struct Radix {
    std::size_t radix;
    std::array<Start, 2> start;  ///< Without and with conjugation. Null unless `points` divides the radix.
    std::array<typename PackedPass<T>::Kernel, 2> compact;  ///< For twiddles that are stored as numbers.
    std::array<typename PackedPass<T>::Kernel, 2>
        doubled;                          ///< For a vector of their real parts, and one of the others.
    std::array<MergeRows, 2> merge_rows;  ///< Without and with twiddles.
  };

  /// Both passes of a short transform without a store between them, on the second one's doubled twiddles.
  struct Whole {
    std::array<std::size_t, 2> radices;
    using Kernel = void (*)(const T* in, std::size_t in_pitch, std::size_t frames, T* out, std::size_t out_pitch,
                            const T* twiddles, Twist<T> twist);
    std::array<Kernel, 2> run;  ///< Without and with the twist. Null if the points do not fit the registers.
    Kernel untangled;           ///< Forward from real data. The factors for its bins from 0 follow the twiddles.
  };

  std::size_t points;  ///< In a vector.
  std::size_t registers;
  std::span<const Radix> radices;
  std::span<const Whole> wholes;

  /// Forward and inverse. See real_line.cpp. It does the first `count` bins from 1, and their mirror images.
  using Untangle = void (*)(Rows<const T> in, std::size_t frames, std::size_t points, std::size_t count,
                            const T* factors, Rows<T> out);
  std::array<Untangle, 2> untangle;
};

/// The tables that the SIMD level in force allows, the widest first. Without vectors there is none.
template <class T>
std::vector<const PackedKernels<T>*> allowed_packed_kernels();

}  // namespace sigmill::fft
