// Correlation by FFT, in O(log taps) a sample: each block is convolved circularly with the reversed kernel, and the
// part that wrapped round is dropped (overlap-save; Stockham 1966).
//
// The kernel is real, so two blocks share a transform as its real and imaginary parts. Channels stay interleaved: the
// kernel is spread out with zeros instead, which costs less than taking the pixels apart.
#include <algorithm>
#include <vector>

#include "filters/convolution/correlator.h"
#include "filters/convolution/row_ops.h"
#include "filters/convolution/separable.h"
#include "filters/fft/lane_convolver.h"

namespace sigmill {
namespace {

std::size_t spread_width(std::size_t width, std::size_t channels) { return (width - 1) * channels + 1; }

/// The taps in the order of a convolution, `channels` samples apart.
template <class T, class TapAt>
std::vector<T> reverse_and_spread(std::size_t width, std::size_t height, std::size_t channels, TapAt tap_at) {
  const std::size_t stride = spread_width(width, channels);
  std::vector<T> taps(stride * height);
  for (std::size_t y = 0; y < height; ++y) {
    for (std::size_t x = 0; x < width; ++x) {
      taps[y * stride + x * channels] = static_cast<T>(tap_at(width - 1 - x, height - 1 - y));
    }
  }
  return taps;
}

/// Fills a transform's rows with a patch, and zeros beside and below it.
template <class T>
void load_block(const Patch& block, T* to, ImageSize transform) {
  for (std::size_t y = 0; y < block.height(); ++y, to += transform.width) {
    block.copy_row(y, to);
    std::fill(to + block.row_samples(), to + transform.width, T{0});
  }
  std::fill_n(to, (transform.height - block.height()) * transform.width, T{0});
}

/// One transform for both axes. A signal is the case of a single row.
template <class T>
class TileCorrelator final : public Correlator<T> {
 public:
  TileCorrelator(const Kernel& kernel, const Strategy& strategy)
      : shape_(kernel.shape),
        transform_(strategy.transform),
        convolver_(transform_.width, transform_.height),
        spectrum_(convolver_.spectrum(reverse_and_spread<T>(shape_.width, shape_.height, strategy.channels,
                                                            [&](auto x, auto y) { return kernel.at(x, y); }),
                                      spread_width(shape_.width, strategy.channels))) {}

  void apply(const Patch& in, ImageView<T> out) const override {
    const std::size_t margin = shape_.width - 1;
    const std::size_t hop = transform_.width / in.channels - margin;
    const std::size_t wrapped = (shape_.height - 1) * transform_.width + margin * in.channels;
    fft::SplitBuffer<T> points(transform_.width * transform_.height);
    const auto load = [&](std::size_t x, T* to) {
      load_block(x < out.width ? in.crop(x, 0, std::min(hop, out.width - x) + margin, in.height()) : Patch{}, to,
                 transform_);
    };
    const auto save = [&](std::size_t x, const T* from) {
      for (std::size_t y = 0; x < out.width && y < out.height; ++y) {
        std::copy_n(from + wrapped + y * transform_.width, std::min(hop, out.width - x) * in.channels,
                    out.row(y) + x * in.channels);
      }
    };
    for (std::size_t x = 0; x < out.width; x += 2 * hop) {
      load(x, points.re());
      load(x + hop, points.im());
      convolver_.convolve(points.re(), points.im(), spectrum_);
      save(x, points.re());
      save(x + hop, points.im());
    }
  }

 private:
  KernelShape shape_;
  ImageSize transform_;
  fft::TileConvolver<T> convolver_;
  fft::SplitBuffer<T> spectrum_;
};

}  // namespace

template <class T>
std::unique_ptr<Correlator<T>> make_fft_correlator(const Kernel& kernel, const Strategy& strategy) {
  if (strategy.algorithm == Algorithm::tile_fft) return std::make_unique<TileCorrelator<T>>(kernel, strategy);
  return make_separable_fft_correlator<T>(kernel, strategy);
}
template std::unique_ptr<Correlator<float>> make_fft_correlator(const Kernel&, const Strategy&);
template std::unique_ptr<Correlator<double>> make_fft_correlator(const Kernel&, const Strategy&);

}  // namespace sigmill
