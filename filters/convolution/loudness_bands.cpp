#include "filters/convolution/loudness_bands.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace sigmill {
namespace {

/// A window's error is then under about 1e-10 of its own loudest value.
constexpr int kOctavesPerBand = 20;
constexpr std::uint8_t kSilentBand = 255;
constexpr int kExponentBias = 1023;

int stored_exponent(double value) { return static_cast<int>(std::bit_cast<std::uint64_t>(value) << 1 >> 53); }

/// Each of `marks` becomes the least of `count` that lie `step` apart, from itself on, where there are that many.
void spread_least(Buffer<std::uint8_t>& marks, Buffer<std::uint8_t>& scratch, std::size_t count, std::size_t step) {
  for (std::size_t span = 1; span < count; std::swap(marks, scratch)) {
    const std::size_t shift = std::min(span, count - span);
    span += shift;
    std::transform(marks.begin(), marks.end() - shift * step, marks.begin() + shift * step, scratch.begin(),
                   [](std::uint8_t a, std::uint8_t b) { return std::min(a, b); });
  }
}

}  // namespace

LoudnessBands::LoudnessBands(const Patch& in, const KernelShape& window, double peak)
    : in_(in), top_exponent_(stored_exponent(peak)) {
  const std::size_t row = in.row_samples();
  Buffer<std::uint8_t> marks(row * in.height());
  Buffer<std::uint8_t> other(marks.size(), kSilentBand);
  Buffer<double> scratch(row);
  for (std::size_t y = 0; y < in.height(); ++y) {
    std::ranges::transform(
        std::span(in.row(y, scratch.data()), row), &marks[y * row], [top = top_exponent_](double value) {
          return value == 0 ? kSilentBand
                            : static_cast<std::uint8_t>(unsigned(top - stored_exponent(value)) / kOctavesPerBand);
        });
  }
  spread_least(marks, other, window.width, in.channels);
  spread_least(marks, other, window.height, row);

  const std::size_t count = row - (window.width - 1) * in.channels;
  const std::size_t height = in.height() - window.height + 1;
  of_windows_ = Buffer<std::uint8_t>(count * height);
  for (std::size_t y = 0; y < height; ++y) std::copy_n(&marks[y * row], count, &of_windows_[y * count]);
  std::array<bool, 256> used{};
  for (const std::uint8_t band : of_windows_) used[band] = true;
  for (std::size_t band = 0; band < kSilentBand; ++band) used_[band] = used[band];
}

void LoudnessBands::sum(const Correlator<double>& correlator, ImageView<double> out) const {
  const std::size_t count = out.width * out.channels;
  for (std::size_t y = 0; y < out.height; ++y) std::fill_n(out.row(y), count, 0.0);
  OwnedPatch<double> data(in_.width, in_.height(), in_.channels);
  OwnedPatch<double> sums(out.width, out.height, out.channels);
  for (int band = 0; band < kSilentBand; ++band) {
    if (!used_[band]) continue;
    const int top = std::max(top_exponent_ - band * kOctavesPerBand, 1) - kExponentBias;
    const double too_loud = band == 0 ? INFINITY : std::ldexp(2.0, top);
    const double scale = std::ldexp(1.0, std::clamp(-top, -1000, 1000));  // Values near 1 cannot overflow.
    for (std::size_t y = 0; y < in_.height(); ++y) {
      double* row = data.view().row(y);
      in_.copy_row(y, row);
      for (double& value : std::span(row, in_.row_samples())) value = (std::abs(value) < too_loud ? value : 0) * scale;
    }
    correlator.apply(data.patch(), sums.view());
    const double back = 1 / scale;
    for (std::size_t y = 0; y < out.height; ++y) {
      const std::uint8_t* bands = &of_windows_[y * count];
      const double* from = sums.view().row(y);
      double* to = out.row(y);
      for (std::size_t i = 0; i < count; ++i) to[i] = bands[i] == band ? from[i] * back : to[i];
    }
  }
}

}  // namespace sigmill
