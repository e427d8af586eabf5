// A separable kernel by its definition. Each row is filtered across on its way into a band of rows that stays in
// cache, and each block of rows is then filtered down and stored.
#include <algorithm>
#include <numeric>

#include "filters/convolution/row_ops.h"
#include "filters/convolution/separable.h"
#include "filters/convolution/short_kernel.h"
#include "filters/convolution/sliding_taps.h"

namespace sigmill {
namespace {

/// When the band is full, its margin moves back to the top. Room for this many margins more keeps that rare.
constexpr std::size_t kSpareMargins = 2;
constexpr std::size_t kRowsAhead = 2;

bool is_symmetric(const std::vector<double>& taps) { return std::equal(taps.begin(), taps.end(), taps.rbegin()); }

/// Adds the taps `first`, `first + every` and so on, up to `end`, in runs of nearly equal length.
void add_tap_runs(SlidingTaps& to, const std::vector<double>& taps, std::size_t first, std::size_t end,
                  std::size_t every, std::size_t step) {
  while (first < end) {
    const std::size_t left = divide_up(end - first, every);
    const std::size_t length = divide_up(left, divide_up(left, kLongestRun));
    TapRun& run = to.runs[length - 1].emplace_back(TapRun{.offset = first * step});
    for (std::size_t k = 0; k < length; ++k, first += every) run.weights[k] = static_cast<float>(taps[first]);
  }
}

SlidingTaps taps_across(const std::vector<double>& taps, std::size_t channels) {
  const std::size_t lanes = row_ops<float>().lanes;
  SlidingTaps sliding{.pitch = lanes * channels};
  for (std::size_t phase = 0; phase < lanes; ++phase) add_tap_runs(sliding, taps, phase, taps.size(), lanes, channels);
  return sliding;
}

SlidingTaps taps_down(const std::vector<double>& taps, std::size_t pitch) {
  SlidingTaps sliding{.pitch = pitch};
  const std::size_t pairs = is_symmetric(taps) ? taps.size() / 2 : 0;
  for (std::size_t first = 0; first < pairs; first += kLongestFold) {
    const std::size_t length = std::min(kLongestFold, pairs - first);
    TapRun& run = sliding.folds[length - 1].emplace_back(
        TapRun{.offset = first * pitch, .mirror = (taps.size() - first - length) * pitch});
    for (std::size_t k = 0; k < length; ++k) run.weights[k] = static_cast<float>(taps[first + k]);
  }
  add_tap_runs(sliding, taps, pairs, taps.size() - pairs, 1, pitch);
  return sliding;
}

/// The row of input that is read soon after row `y`, and a row of output that is written soon after it.
std::array<RowAhead, 2> rows_ahead(const Patch& in, const Canvas& out, std::size_t y) {
  const std::size_t margin = in.height() - out.height;
  const RowAhead output{out.row(y - std::min(y, margin)), size_of(out.type)};
  if (out.width > in.row_width) return {output, output};
  const auto column = std::clamp<std::int64_t>(in.left + static_cast<std::int64_t>(in.width - out.width) / 2, 0,
                                               static_cast<std::int64_t>(in.row_width - out.width));
  const auto* row = static_cast<const std::byte*>(in.rows[std::min(y + kRowsAhead, in.height() - 1)]);
  return {RowAhead{row + column * in.channels * size_of(in.type), size_of(in.type)}, output};
}

/// Whether no sum can leave the range of its data by more than rounding.
bool is_average(const std::vector<double>& taps) {
  constexpr double kRounding = 1e-9;
  return std::ranges::min(taps) >= 0 && std::accumulate(taps.begin(), taps.end(), 0.0) <= 1 + kRounding;
}

}  // namespace

bool try_separable_sums(const Kernel& kernel, const Patch& in, const Canvas& out) {
  const std::size_t count = out.row_samples();
  const SlidingTaps across = taps_across(kernel.taps, in.channels);
  if (count < kBlockVectors * across.pitch) return false;
  const bool unclipped =
      out.type == SampleType::f32 || (in.type == out.type && is_average(kernel.taps) && is_average(kernel.down));
  if (suits_short_kernel(kernel.shape, in) && is_symmetric(kernel.taps) && is_symmetric(kernel.down) && unclipped)
    return try_short_kernel(kernel, in, out);

  const std::size_t margin = kernel.shape.height - 1;
  const std::size_t fresh = round_up(std::min(kSpareMargins * margin + 1, out.height + 1), kBlockVectors);
  ScratchRows<float> band(margin + fresh, count);
  ScratchRows<float> block(kBlockVectors, count);
  Buffer<float> padded(in.row_samples());
  const SlidingTaps down = taps_down(kernel.down, band.stride());

  std::size_t top = 0;   // The row of input that is first in the band.
  std::size_t next = 0;  // The first one that is not in it yet.
  for (std::size_t y = 0; y < out.height; y += kBlockVectors) {
    if (y - top == fresh) {
      std::copy(band[fresh], band[fresh + margin], band[0]);
      top = y;
    }
    for (; next < y + kBlockVectors + margin; ++next) {
      // Whole blocks of whole vectors are summed, and stray bits there could be slow subnormals.
      float* row = band[next - top];
      std::fill(row + (next < in.height() ? count : 0), row + round_up(count, kAlignment / sizeof(float)), 0.0F);
      if (next < in.height()) slide_across(across, in.row(next, padded.data()), row, count, rows_ahead(in, out, next));
    }
    slide_down(down, band[y - top], block[0], count);
    for (std::size_t r = 0; r < std::min(kBlockVectors, out.height - y); ++r) {
      if (!out.store_row(y + r, block[r])) return false;
    }
  }
  return true;
}

}  // namespace sigmill
