// Transforms over some axes of frames in C order: along the rows, and then down the columns of each outer axis.
#pragma once

#include <memory>
#include <vector>

#include "filters/fft/any_columns.h"
#include "filters/fft/real_line.h"
#include "filters/fft/row_passes.h"

namespace sigmill::fft {

struct GridAxis {
  std::size_t size;
  bool transformed = true;
};

template <class T>
class Grid {
 public:
  /// The slowest axis comes first. Real data has its last axis transformed, and halved.
  Grid(std::vector<GridAxis> axes, bool real);

  /// The values of T in a frame, before and after the forward transform.
  std::size_t signal_values() const { return rows_ * signal_pitch_; }
  std::size_t spectrum_values() const { return rows_ * spectrum_pitch_; }

  std::size_t scratch_values() const { return scratch_values_; }

  /// What an inverse of real data that is not in place needs besides.
  std::size_t halfway_values() const { return real_line_ && !columns_.empty() ? spectrum_values() : 0; }

  /// If one kernel does a whole frame in this direction, it can be called without a scratch.
  const WholeLine<T>* whole(bool inverse) const { return inverse && real_line_ ? nullptr : whole_; }

  /// `in` and `out` start at the same address, or lie apart. For real data the sign says which of them is real.
  void run(const T* in, std::size_t frames, T* out, Twist<T> twist, Workspace<T> work) const {
    if (frames == 1 && is_one_line_) {
      if (line_) return line_->run_one(in, out, twist, work);
      if (twist.sign < 0) return real_line_->inverse({in, 0}, 1, {out, 0}, twist.scale, work);
      if (twist.scale == 1) return real_line_->forward({in, 0}, 1, {out, 0}, work);
    }
    run_frames(in, frames, out, twist, work);
  }

 private:
  /// One transformed axis that is not the last.
  struct Outer {
    AnyColumns<T> columns;
    std::optional<RowPasses<T>> passes;  ///< In place of those, from one array into another.
    std::size_t rows;                    ///< In a matrix that it transforms.
    std::size_t inner_rows;              ///< In each of that matrix's own rows.
  };

  void run_frames(const T* in, std::size_t frames, T* out, Twist<T> twist, Workspace<T> work) const;
  void run_rows(Rows<const T> in, std::size_t rows, Rows<T> out, Twist<T> twist, Workspace<T> work) const;
  void rows_then_columns(std::size_t levels, Rows<const T> in, std::size_t rows, T* out, Twist<T> twist,
                         Workspace<T> work) const;
  void columns_then_rows(std::size_t levels, const T* in, std::size_t rows, T* halfway, Rows<T> out, T scale,
                         Workspace<T> work) const;

  template <class Body>
  void for_each_matrix(std::size_t rows, const Outer& outer, Workspace<T> work, const Body& body) const;

  std::size_t rows_ = 1;  // In a frame.
  std::size_t signal_pitch_;
  std::size_t spectrum_pitch_;
  std::unique_ptr<const ComplexLine<T>> line_;  // Neither line is set if the last axis is not transformed.
  std::unique_ptr<const RealLine<T>> real_line_;
  std::vector<Outer> columns_;  // The innermost first.
  std::size_t scratch_values_ = 0;
  bool is_far_;  // Whether a frame is too large to be in the cache.
  bool is_one_line_;
  const WholeLine<T>* whole_ = nullptr;
};

}  // namespace sigmill::fft
