// Correlation by its definition: width × height multiply-adds a sample, or width + height if the kernel is separable.
// Each input row is read once, into a ring that holds just the rows under the window.
#include <algorithm>
#include <vector>

#include "filters/convolution/correlator.h"
#include "filters/convolution/row_ops.h"

namespace sigmill {
namespace {

template <class T>
class DirectCorrelator final : public Correlator<T> {
 public:
  explicit DirectCorrelator(const Kernel& kernel) : height_(kernel.shape.height) {
    if (kernel.down.empty() || height_ == 1) {
      for (const double tap : kernel.taps)
        taps_.push_back(static_cast<T>(tap * (kernel.down.empty() ? 1 : kernel.down[0])));
    } else {
      across_.assign(kernel.taps.begin(), kernel.taps.end());
      taps_.assign(kernel.down.begin(), kernel.down.end());
    }
  }

  void apply(const Patch& in, ImageView<T> out) const override {
    const std::size_t count = out.width * out.channels;
    const std::size_t slots = std::min(height_ + kRowsAtOnce - 1, in.height());
    ScratchRows<T> ring(slots, across_.empty() ? in.row_samples() : count);
    Buffer<T> padded(across_.empty() ? 0 : in.row_samples());
    const auto fetch = [&](std::size_t y) -> const T* {
      T* slot = ring[y % slots];
      if (across_.empty()) return in.row(y, slot);
      const T* row = in.row(y, padded.data());
      ops_.correlate(&row, {across_.data(), across_.size(), 1, in.channels}, &slot, 1, count);
      return slot;
    };

    std::vector<const T*> rows;
    rows.reserve(in.height());
    for (std::size_t y = 0; y < out.height; y += kRowsAtOnce) {
      const std::size_t made = std::min(kRowsAtOnce, out.height - y);
      while (rows.size() + 1 < y + made + height_) rows.push_back(fetch(rows.size()));
      T* results[kRowsAtOnce] = {};
      for (std::size_t r = 0; r < made; ++r) results[r] = out.row(y + r);
      ops_.correlate(&rows[y], {taps_.data(), taps_.size() / height_, height_, in.channels}, results, made, count);
    }
  }

 private:
  const RowOps<T>& ops_ = row_ops<T>();
  std::size_t height_;
  std::vector<T> across_;  // A separable kernel's first pass, which rows go through on their way into the ring.
  std::vector<T> taps_;    // What is applied to the ring.
};

}  // namespace

template <class T>
std::unique_ptr<Correlator<T>> make_direct_correlator(const Kernel& kernel) {
  return std::make_unique<DirectCorrelator<T>>(kernel);
}
template std::unique_ptr<Correlator<float>> make_direct_correlator(const Kernel&);
template std::unique_ptr<Correlator<double>> make_direct_correlator(const Kernel&);

}  // namespace sigmill
