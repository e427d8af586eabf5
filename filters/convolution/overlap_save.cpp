// Correlation by FFT, in O(log taps) a sample: each block is convolved circularly with the reversed kernel, and the
// part that wrapped round is dropped (overlap-save; Stockham 1966).
//
// The kernel is real, so two blocks share a transform as its real and imaginary parts. Channels stay interleaved: the
// kernel is spread out with zeros instead, which costs less than taking the pixels apart.
#include <algorithm>
#include <vector>

#include "filters/convolution/correlator.h"
#include "filters/convolution/row_ops.h"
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

/// Rows two at a time, then columns a vector at a time. Between the passes the tile lies in strips one vector wide,
/// which is the form that the column transforms work on in place.
template <class T>
class SeparableCorrelator final : public Correlator<T> {
 public:
  SeparableCorrelator(const Kernel& kernel, const Strategy& strategy)
      : shape_(kernel.shape),
        rows_(strategy.transform.width),
        columns_(strategy.transform.height),
        across_(rows_.spectrum(
            reverse_and_spread<T>(shape_.width, 1, strategy.channels, [&](auto x, auto) { return kernel.taps[x]; }))),
        down_(columns_.spectrum(std::vector<T>(kernel.down.rbegin(), kernel.down.rend()))) {}

  void apply(const Patch& in, ImageView<T> out) const override {
    const std::size_t lanes = ops_.lanes;
    const std::size_t across = 2 * lanes;  // A strip's columns.
    const std::size_t count = out.width * out.channels;
    const std::size_t whole = count / across;
    const std::size_t used = divide_up(count, across);
    ScratchRows<T> strips(used, columns_.size() * across);
    std::fill(strips[whole], strips[used], T{0});  // The last strip of the tile may be narrow.

    fft::SplitBuffer<T> pair(rows_.size());
    const auto load = [&](std::size_t y, T* to) {
      load_block(y < in.height() ? in.crop(0, y, in.width, 1) : Patch{}, to, {rows_.size(), 1});
    };
    const auto deal = [&](std::size_t y, const T* from) {
      from += (shape_.width - 1) * in.channels;
      for (const std::size_t half : {std::size_t{0}, lanes}) {
        ops_.copy_vectors(from + half, across, strips[0] + y * across + half, strips.stride(), whole);
      }
      if (whole < used) std::copy(from + whole * across, from + count, strips[whole] + y * across);
    };
    for (std::size_t y = 0; y < in.height(); y += 2) {
      load(y, pair.re());
      load(y + 1, pair.im());
      rows_.convolve(pair.re(), pair.im(), across_);
      deal(y, pair.re());
      deal(y + 1, pair.im());
    }

    for (std::size_t strip = 0; strip < used; ++strip) {
      std::fill(strips[strip] + in.height() * across, strips[strip] + columns_.size() * across, T{0});
      columns_.convolve(strips[strip], down_);
    }
    for (std::size_t y = 0; y < out.height; ++y) {
      const std::size_t point = (y + shape_.height - 1) * across;
      for (const std::size_t half : {std::size_t{0}, lanes}) {
        ops_.copy_vectors(strips[0] + point + half, strips.stride(), out.row(y) + half, across, whole);
      }
      if (whole < used) std::copy_n(strips[whole] + point, count - whole * across, out.row(y) + whole * across);
    }
  }

 private:
  const RowOps<T>& ops_ = row_ops<T>();
  KernelShape shape_;
  fft::Convolver<T> rows_;
  fft::LaneConvolver<T> columns_;
  fft::SplitBuffer<T> across_;
  fft::SplitBuffer<T> down_;
};

}  // namespace

template <class T>
std::unique_ptr<Correlator<T>> make_fft_correlator(const Kernel& kernel, const Strategy& strategy) {
  if (strategy.algorithm == Algorithm::tile_fft) return std::make_unique<TileCorrelator<T>>(kernel, strategy);
  return std::make_unique<SeparableCorrelator<T>>(kernel, strategy);
}
template std::unique_ptr<Correlator<float>> make_fft_correlator(const Kernel&, const Strategy&);
template std::unique_ptr<Correlator<double>> make_fft_correlator(const Kernel&, const Strategy&);

}  // namespace sigmill
