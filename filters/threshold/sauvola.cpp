#include "filters/threshold/sauvola.h"

#include <cmath>

#include "filters/core/rows.h"

namespace sigmill {
namespace {

struct Moments {
  double count = 0;
  double sum = 0;
  double squares = 0;

  Moments operator+(const Moments& other) const {
    return {count + other.count, sum + other.sum, squares + other.squares};
  }
};

/// Calls take(i, the sum of `size` values from i on) for i below `count`. A window is the end of one block of `size`
/// values and the start of the next, so nothing is subtracted, and a huge value leaves no error behind it.
template <class ValueAt, class Take>
void slide_sum(std::size_t count, std::size_t size, std::span<Moments> ends, ValueAt value_at, Take take) {
  for (std::size_t block = 0; block < count; block += size) {
    Moments end;
    for (std::size_t i = size; i-- > 0;) ends[i] = end = end + value_at(block + i);
    Moments start;
    for (std::size_t i = 0; i < std::min(size, count - block); ++i) {
      if (i > 0) start = start + value_at(block + size + i - 1);
      take(block + i, ends[i] + start);
    }
  }
}

}  // namespace

void sauvola_levels(ImageView<const double> in, const SauvolaWindow& window, ImageView<double> levels) {
  const std::size_t samples = in.width * in.channels;
  Buffer<Moments> ends(std::max(window.width, window.height));
  Buffer<Moments> columns(levels.height * samples);
  for (std::size_t x = 0; x < samples; ++x) {
    const auto value_at = [&](std::size_t y) {
      const double value = in.row(y)[x];
      return std::isfinite(value) ? Moments{1, value, value * value} : Moments{};
    };
    slide_sum(levels.height, window.height, ends, value_at,
              [&](std::size_t y, const Moments& sum) { columns[y * samples + x] = sum; });
  }
  std::vector<std::size_t> sources(in.width + window.width - 1);
  for (std::size_t x = 0; x < sources.size(); ++x) {
    sources[x] =
        *border_index(std::int64_t(x) - std::int64_t(window.width / 2), std::int64_t(in.width), Border::mirror) *
        in.channels;
  }
  for (std::size_t y = 0; y < levels.height; ++y) {
    for (std::size_t channel = 0; channel < in.channels; ++channel) {
      const auto take = [&](std::size_t x, const Moments& of) {
        const double mean = of.sum / of.count;
        const double deviation = std::sqrt(std::max(of.squares / of.count - mean * mean, 0.0));
        levels.row(y)[x * in.channels + channel] = mean * (1 + window.k * (deviation / window.range - 1));
      };
      slide_sum(
          in.width, window.width, ends, [&](std::size_t x) { return columns[y * samples + sources[x] + channel]; },
          take);
    }
  }
}

}  // namespace sigmill
