// A separable kernel by overlap-save: rows two at a time, as a transform's real and imaginary parts, then columns a
// vector at a time. Between the passes the tile lies in strips two vectors wide, which the column transforms work on
// in place. Channels stay interleaved, and the kernel is spread out with zeros instead.
#include <algorithm>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "filters/convolution/row_ops.h"
#include "filters/convolution/separable.h"
#include "filters/fft/lane_convolver.h"

namespace sigmill {
namespace {

/// Rows that go into the strips, or come out, together: memory serves a run of lines much faster than scattered ones.
constexpr std::size_t kBatchRows = 16;

template <class T>
std::vector<T> convolution_taps(const std::vector<double>& taps, std::size_t step) {
  std::vector<T> spread((taps.size() - 1) * step + 1);
  for (std::size_t i = 0; i < taps.size(); ++i) spread[i * step] = static_cast<T>(taps[taps.size() - 1 - i]);
  return spread;
}

/// For each row, the first one with the same data. Borders repeat rows, and those need only one transform.
std::vector<std::size_t> first_occurrences(const Patch& in) {
  std::unordered_map<const void*, std::size_t> seen(in.height());
  std::vector<std::size_t> firsts;
  for (const void* row : in.rows) firsts.push_back(seen.try_emplace(row, firsts.size()).first->second);
  return firsts;
}

template <class T>
class SeparableFft final : public Correlator<T> {
 public:
  SeparableFft(const Kernel& kernel, const Strategy& strategy)
      : shape_(kernel.shape),
        rows_(strategy.transform.width),
        columns_(strategy.transform.height),
        across_(rows_.spectrum(convolution_taps<T>(kernel.taps, strategy.channels))),
        down_(columns_.spectrum(convolution_taps<T>(kernel.down, 1))) {}

  void apply(const Patch& in, ImageView<T> out) const override {
    const std::size_t count = out.width * out.channels;
    filter(in, count, [&](std::size_t y, const T* row) {
      if (y + 1 < out.height) fetch_bytes(out.row(y + 1), count * sizeof(T));
      std::copy_n(row, count, out.row(y));
    });
  }

  bool apply_and_store([[maybe_unused]] const Patch& in, [[maybe_unused]] const Canvas& out) const override {
    bool finite = std::is_same_v<T, float>;
    if constexpr (std::is_same_v<T, float>) {
      filter(in, out.row_samples(), [&](std::size_t y, const T* row) { finite = out.store_row(y, row) && finite; });
    }
    return finite;
  }

 private:
  struct Tile {
    std::size_t strip_count;
    ScratchRows<T> strips;
    ScratchRows<T> batch;
  };

  template <class Take>
  void filter(const Patch& in, std::size_t count, Take take) const {
    const std::size_t strips = divide_up(count, strip_);
    Tile tile{strips, {strips, columns_.size() * strip_}, {kBatchRows, rows_.size() + strip_}};
    const std::vector<std::size_t> firsts = first_occurrences(in);
    std::vector<std::size_t> repeats;
    for (std::size_t y = 0; y < in.height();) {
      std::size_t rows = 0;
      while (rows < kBatchRows && y + rows < in.height() && firsts[y + rows] == y + rows) ++rows;
      if (rows == 0) repeats.push_back(y);
      if (rows > 0) filter_rows(in, y, rows, tile);
      y += std::max<std::size_t>(rows, 1);
    }

    for (std::size_t s = 0; s < strips; ++s) {
      T* strip = tile.strips[s];
      for (const std::size_t y : repeats) std::copy_n(strip + firsts[y] * strip_, strip_, strip + y * strip_);
      std::fill(strip + in.height() * strip_, strip + columns_.size() * strip_, T{0});
      columns_.convolve(strip, down_);
    }

    const std::size_t margin = shape_.height - 1;
    for (std::size_t y = margin; y < in.height(); y += kBatchRows) {
      const std::size_t rows = std::min(kBatchRows, in.height() - y);
      ops_.copy_strips({tile.strips[0] + y * strip_, tile.strips.stride(), strip_},
                       {tile.batch[0], strip_, tile.batch.stride()}, strips, rows);
      for (std::size_t r = 0; r < rows; ++r) take(y - margin + r, tile.batch[r]);
    }
  }

  /// Filters a batch of rows across, and deals them out to the strips.
  void filter_rows(const Patch& in, std::size_t top, std::size_t rows, Tile& tile) const {
    for (std::size_t r = 0; r < round_up(rows, 2); ++r) {
      T* row = tile.batch[r];
      if (r < rows) in.copy_row(top + r, row);
      in.fetch_row(top + r + 2);
      std::fill(row + (r < rows ? in.row_samples() : 0), row + rows_.size() + strip_, T{0});
      if (r % 2 == 1) rows_.convolve(tile.batch[r - 1], row, across_);
    }
    ops_.copy_strips({tile.batch[0] + (shape_.width - 1) * in.channels, strip_, tile.batch.stride()},
                     {tile.strips[0] + top * strip_, tile.strips.stride(), strip_}, tile.strip_count, rows);
  }

  const RowOps<T>& ops_ = row_ops<T>();
  std::size_t strip_ = 2 * ops_.lanes;  // A strip's columns.
  KernelShape shape_;
  fft::Convolver<T> rows_;
  fft::LaneConvolver<T> columns_;
  fft::SplitBuffer<T> across_;
  fft::SplitBuffer<T> down_;
};

}  // namespace

template <class T>
std::unique_ptr<Correlator<T>> make_separable_fft_correlator(const Kernel& kernel, const Strategy& strategy) {
  return std::make_unique<SeparableFft<T>>(kernel, strategy);
}
template std::unique_ptr<Correlator<float>> make_separable_fft_correlator(const Kernel&, const Strategy&);
template std::unique_ptr<Correlator<double>> make_separable_fft_correlator(const Kernel&, const Strategy&);

}  // namespace sigmill
