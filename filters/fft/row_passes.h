// Transforms the columns of a matrix while its rows are being made, for a result that does not lie where its input
// does.
//
// This is decimation in time with a whole row for each point. The rows are made in digit-reversed order, and each pass
// then combines a few of them in place, from end to end. So memory is only ever read in order, and all but the last
// passes find their rows in the cache. A strip of whole columns, as in columns.h, takes a few lines from every page.
#pragma once

#include <functional>
#include <optional>

#include "filters/fft/columns.h"
#include "filters/fft/packed_kernels.h"

namespace sigmill::fft {

template <class T>
class RowPasses {
 public:
  /// Writes row `row` of the matrix to `to`. It may prefetch `next`, which follows it; the last row names itself.
  using MakeRow = std::function<void(std::size_t row, std::size_t next, T* to, Workspace<T> work)>;

  /// Nothing for a matrix that is small or narrow, or whose height has a prime factor above 7.
  static std::optional<RowPasses> make(std::size_t height, std::size_t width);

  /// `make_row` gets a scratch of `scratch_values`. A negative `sign` makes it an inverse, which is not scaled.
  void run(const MakeRow& make_row, std::size_t scratch_values, T sign, T* out, Workspace<T> work) const;

 private:
  struct Pass {
    typename PackedKernels<T>::MergeRows merge;
    std::size_t radix;
    std::size_t steps;  ///< The rows of each shorter transform.
    Twiddles<T> twiddles;

    std::size_t rows() const { return radix * steps; }
  };

  RowPasses(const PackedKernels<T>& kernels, std::span<const std::size_t> radices, std::size_t width);

  void butterfly(const Pass& pass, std::size_t step, T sign, T* block, std::size_t values) const;
  void make_band(std::size_t band, const MakeRow& make_row, T sign, T* out, Workspace<T> work) const;
  void merge_bands(std::size_t piece, T sign, T* out) const;

  std::size_t row_values_;
  std::vector<Pass> passes_;
  std::vector<std::size_t> sources_;  // The row that is made in each place.

  // A band is as many rows as go through their passes while they are in the cache. The other passes take one row from
  // each band, a piece of it at a time, so that the matrix crosses memory twice however large it is.
  std::size_t band_passes_ = 0;
  std::size_t band_rows_ = 1;
  std::size_t pieces_;  // Of a row.
};

}  // namespace sigmill::fft
