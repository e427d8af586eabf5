// A 2-D transform that is too large for the cache, from one array into another.
//
// A strip of whole columns that fits the cache takes only a few lines from each page, which memory serves slowly. So
// the columns' first pass goes with the rows: a band of rows that lie far apart meets in one butterfly, and is
// transformed and written side by side. That leaves a matrix several times as wide and as short, whose strips are wide.
#pragma once

#include <memory>

#include "filters/fft/complex_line.h"

namespace sigmill::fft {

template <class T>
class Banded {
 public:
  /// Null for a matrix that is small, or whose shape does not suit.
  static std::unique_ptr<const Banded> make(std::size_t width, std::size_t height);

  Banded(const Factorization<T>& rest, std::size_t width, std::size_t radix);

  std::size_t scratch_values(const ComplexLine<T>& line) const;

  /// `line` transforms a row. `in` and `out` lie apart.
  void run(const ComplexLine<T>& line, const T* in, T* out, Twist<T> twist, Workspace<T> work) const;

 private:
  std::size_t width_;
  std::size_t bands_;
  std::size_t pitch_;  // Values from one row of a band to the next.
  const LaneKernels<T>& first_;
  Twiddles<T> twiddles_;
  Columns<T> rest_;
};

}  // namespace sigmill::fft
