// A power of two so short that one kernel does all of it. Its time is a few calls', so it is called directly.
#pragma once

#include <algorithm>
#include <optional>

#include "filters/fft/packed_kernels.h"
#include "filters/fft/twiddles.h"

namespace sigmill::fft {

template <class T>
class WholeLine {
 public:
  /// Nothing if no kernel has this length. For real data it goes forward only, and ignores the twist.
  static std::optional<WholeLine> make(std::size_t points, bool real) {
    for (const PackedKernels<T>* kernels : allowed_packed_kernels<T>()) {
      for (const auto& whole : kernels->wholes) {
        if (whole.radices[0] * whole.radices[1] * (real ? 2 : 1) == points)
          return WholeLine(whole, kernels->points, real);
      }
    }
    return std::nullopt;
  }

  void run(Rows<const T> in, std::size_t frames, Rows<T> out, Twist<T> twist) const {
    run_[twist.changes()](in.data, in.pitch, frames, out.data, out.pitch, tables_.data(), twist);
  }

 private:
  WholeLine(const typename PackedKernels<T>::Whole& whole, std::size_t width, bool real)
      : run_(real ? std::array{whole.untangled, whole.untangled} : whole.run),
        tables_(packed_twiddles<T>(whole.radices[1], whole.radices[0], width, true)) {
    if (!real) return;
    const std::size_t pairs = whole.radices[0] * whole.radices[1];
    const Buffer<T> factors = untangling_factors<T>(2 * pairs, 0, pairs / 2);
    Buffer<T> both(tables_.size() + factors.size());
    std::ranges::copy(factors, std::ranges::copy(tables_, both.begin()).out);
    tables_ = std::move(both);
  }

  std::array<typename PackedKernels<T>::Whole::Kernel, 2> run_;
  Buffer<T> tables_;
};

}  // namespace sigmill::fft
