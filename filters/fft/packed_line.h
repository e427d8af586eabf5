// An ordered transform that fits the cache, by the textbook's decimation in time. The first pass stores each of its
// short transforms where the later passes need it, and those merge in place, depth first.
#pragma once

#include "filters/fft/complex_line.h"

namespace sigmill::fft {

template <class T>
class PackedLine final : public ComplexLine<T> {
 public:
  PackedLine(const PackedKernels<T>& kernels, std::span<const std::size_t> radices);

  std::size_t scratch_values() const override { return whole_lines<T>(batch_ * passes_.back().block); }
  void run(Rows<const T> in, std::size_t frames, Rows<T> out, Twist<T> twist, Workspace<T> work) const override;

 private:
  /// The first passes, a whole one at a time.
  void merge_cached(std::size_t levels, T* x, std::size_t segments) const;

  /// Finishes one block of a later pass.
  void merge(std::size_t level, T* x, T* out, Twist<T> twist) const;

  std::array<typename PackedKernels<T>::Start, 2> start_;
  std::vector<std::uint32_t> place_list_;
  Places places_;
  std::vector<PackedPass<T>> passes_;
  std::size_t cached_levels_ = 0;  // The passes whose blocks fit the first cache level.
  std::size_t batch_;              // Frames that go through each pass together.
  std::size_t segment_;            // In values.
  std::size_t segment_pitch_;
};

}  // namespace sigmill::fft
