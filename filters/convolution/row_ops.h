// The vector loops that the linear filters are made of. None needs alignment, and none reads past what it is given.
#pragma once

#include <cstddef>

namespace sigmill {

/// Output rows that RowOps::correlate makes at once, so that they share each load of their input.
inline constexpr std::size_t kRowsAtOnce = 4;

/// `height` rows of `width` weights, for data whose pixels are `step` samples apart.
template <class T>
struct Taps {
  const T* weights;
  std::size_t width;
  std::size_t height;
  std::size_t step;
};

/// Where a grid of pieces lies, each two vectors wide: the samples from one to the next, across and down.
template <class T>
struct StripGrid {
  T* first;
  std::size_t across;
  std::size_t down;
};

template <class T>
struct RowOps {
  std::size_t lanes;

  /// out[r][i] = the sum of weight(x, y) · rows[r + y][i + x · step], for r < out_rows <= kRowsAtOnce and i < count.
  void (*correlate)(const T* const* rows, Taps<T> taps, T* const* out, std::size_t out_rows, std::size_t count);

  /// The greatest magnitude. It is not finite if one of the values is not.
  T (*peak)(const T* values, std::size_t count);

  /// Copies a grid of pieces from one layout to another.
  void (*copy_strips)(StripGrid<const T> from, StripGrid<T> to, std::size_t strips, std::size_t rows);

  /// Copies `count` values that lie the strides apart, to take a channel out of its frames or put it back.
  void (*copy_values)(const T* from, std::size_t from_stride, T* to, std::size_t to_stride, std::size_t count);

  /// Takes `count` stereo frames apart, and puts them together, in one pass each.
  void (*split_frames)(const T* frames, T* left, T* right, std::size_t count);
  void (*join_frames)(const T* left, const T* right, T* frames, std::size_t count);
};

/// For the SIMD level in force. T is float or double.
template <class T>
const RowOps<T>& row_ops();

/// Rounds to float, but never onto a value that a second rounding, to 16 bits or fewer, would take for a tie.
void narrow_without_ties(const double* from, float* to, std::size_t count);

}  // namespace sigmill
