// One ordered transform of interleaved complex numbers, by the method that the planner chose.
#pragma once

#include <cstddef>
#include <memory>

#include "filters/fft/columns.h"
#include "filters/fft/whole_line.h"

namespace sigmill::fft {

template <class T>
class ComplexLine {
 public:
  virtual ~ComplexLine() = default;

  static std::unique_ptr<const ComplexLine> make(std::size_t points);

  /// About the most that its tables and its scratch take.
  static std::size_t memory_bytes(std::size_t points);

  virtual std::size_t scratch_values() const = 0;

  /// `out` may be `in`. A frame's result does not depend on how many go with it.
  virtual void run(Rows<const T> in, std::size_t frames, Rows<T> out, Twist<T> twist, Workspace<T> work) const = 0;

  void run_one(const T* in, T* out, Twist<T> twist, Workspace<T> work) const { run({in, 0}, 1, {out, 0}, twist, work); }

  /// Null unless one kernel does it all.
  const WholeLine<T>* whole() const { return direct_; }

 protected:
  const WholeLine<T>* direct_ = nullptr;
};

/// Rounds a number of values up to whole cache lines, so that what follows them in a scratch is aligned too.
template <class T>
constexpr std::size_t whole_lines(std::size_t values) {
  return round_up(values, kAlignment / sizeof(T));
}

}  // namespace sigmill::fft
