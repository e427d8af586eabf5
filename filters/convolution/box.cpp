// The mean by sums, with no subtraction: a running sum that subtracts never forgets an outlier.
//
// Cut the data into blocks as long as the window. A window is then a suffix of one block and a prefix of the next, so
// it costs three additions whatever its size (van Herk 1992; Gil and Werman 1993). Down columns that runs on vectors.
// Along a row it is serial, so there short windows are built by doubling instead: log2(width) passes on vectors.
// Sums of integers are exact while they fit the mantissa, and are divided once.
#include <algorithm>
#include <bit>

#include "filters/convolution/correlator.h"
#include "filters/convolution/row_ops.h"

namespace sigmill {
namespace {

/// Up to here the passes of doubling stay in cache and beat the serial sums.
constexpr std::size_t kWidestDoubling = 1024;

template <class T>
class BoxCorrelator final : public Correlator<T> {
 public:
  explicit BoxCorrelator(const KernelShape& shape) : shape_(shape) {}

  void apply(const Patch& in, ImageView<T> out) const override {
    const std::size_t count = out.width * out.channels;
    const std::size_t height = shape_.height;
    ScratchRows<T> scratch(3, in.row_samples());
    const auto sum_row = [&](std::size_t y, T* sums) {
      const T* row = in.row(y, scratch[2]);
      if (shape_.width > kWidestDoubling) return sum_by_blocks(row, in.channels, sums, out.width);
      sum_by_doubling(row, in, scratch, sums);
    };

    // A slot holds a suffix sum of this block until that has been used, and then a row of the next block.
    ScratchRows<T> slots(height, count);
    Buffer<T> prefix(count);
    for (std::size_t y = 0; y + 1 < height; ++y) sum_row(y, slots[y]);
    for (std::size_t y = 0; y < out.height; ++y) {
      const std::size_t phase = y % height;
      T* newest = slots[(y + height - 1) % height];
      sum_row(y + height - 1, newest);
      if (phase == 0) {
        for (std::size_t j = height - 1; j-- > 0;) ops_.add(slots[j], slots[j + 1], nullptr, slots[j], count);
        std::fill_n(prefix.data(), count, T{0});
      } else {
        ops_.add(prefix.data(), newest, nullptr, prefix.data(), count);
      }
      ops_.add_divide(slots[phase], prefix.data(), static_cast<T>(shape_.area()), out.row(y), count);
    }
  }

 private:
  /// Follows the bits of the width from the top: each doubles the span of the sums, and a 1 adds one more pixel.
  void sum_by_doubling(const T* row, const Patch& in, ScratchRows<T>& scratch, T* sums) const {
    if (shape_.width == 1) std::copy_n(row, in.row_samples(), sums);
    const T* halves = row;
    for (auto bit = static_cast<std::size_t>(std::bit_width(shape_.width)) - 1; bit-- > 0;) {
      const std::size_t span = shape_.width >> bit;
      const T* odd_one = span % 2 == 1 ? row + (span - 1) * in.channels : nullptr;
      T* wholes = bit == 0 ? sums : scratch[bit % 2];
      ops_.add(halves, halves + span / 2 * in.channels, odd_one, wholes, (in.width - span + 1) * in.channels);
      halves = wholes;
    }
  }

  void sum_by_blocks(const T* row, std::size_t channels, T* sums, std::size_t pixels) const {
    const std::size_t width = shape_.width;
    for (std::size_t start = 0; start < pixels; start += width) {
      const std::size_t made = std::min(width, pixels - start);
      for (std::size_t first = start * channels; first < (start + 1) * channels; ++first) {
        double suffix = 0;
        for (std::size_t j = width; j-- > 0;) {
          suffix += row[first + j * channels];
          if (j < made) sums[first + j * channels] = static_cast<T>(suffix);
        }
        double prefix = 0;
        for (std::size_t j = 1; j < made; ++j) {
          prefix += row[first + (width + j - 1) * channels];
          sums[first + j * channels] += static_cast<T>(prefix);
        }
      }
    }
  }

  const RowOps<T>& ops_ = row_ops<T>();
  KernelShape shape_;
};

}  // namespace

template <class T>
std::unique_ptr<Correlator<T>> make_box_correlator(const KernelShape& shape) {
  return std::make_unique<BoxCorrelator<T>>(shape);
}
template std::unique_ptr<Correlator<float>> make_box_correlator(const KernelShape&);
template std::unique_ptr<Correlator<double>> make_box_correlator(const KernelShape&);

}  // namespace sigmill
