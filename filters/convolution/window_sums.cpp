#include "filters/convolution/window_sums.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "filters/convolution/box.h"
#include "filters/convolution/loudness_bands.h"
#include "filters/convolution/row_ops.h"
#include "filters/convolution/separable.h"
#include "filters/convolution/survey.h"
#include "filters/core/convert.h"

namespace sigmill {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

// How far a tile's peak may lie above its quietest window for an FFT. That window's relative error then stays under
// about 3e-5 in single precision and 1e-7 in double.
constexpr double kSingleRange = 0x1p8;
constexpr double kDoubleRange = 0x1p30;

// Above these, a sum may overflow on the way to a result that does not.
constexpr double kLoudestSingle = 1e25;
constexpr double kLoudestDouble = 1e280;

/// A direct sum of so many taps takes about as long as a transform, with the passes around it.
constexpr std::size_t kTapsPerTransform = 200;

/// Rows that a mean may add up one by one in single precision, for a relative error near 1e-6.
constexpr std::size_t kTallestSingleSum = 1024;

/// Calls `change` with each sample of `out` whose mark is `wanted`.
template <class T, class Change>
void change_where(const Buffer<std::uint8_t>& marks, bool wanted, ImageView<T> out, Change change) {
  const std::size_t count = out.width * out.channels;
  for (std::size_t y = 0; y < out.height; ++y) {
    const std::uint8_t* marked = &marks[y * count];
    T* row = out.row(y);
    for (std::size_t i = 0; i < count; ++i) row[i] = (marked[i] != 0) == wanted ? change(row[i]) : row[i];
  }
}

}  // namespace

template <class T>
void WindowSums::apply(const Patch& in, std::size_t absent, ImageView<T> out) const {
  if constexpr (std::is_same_v<T, float>) {
    if (absent == 0 && try_separable(in, Canvas(out))) return;
  }
  if (absent == 0 && sum_unsurveyed(in, out)) return;
  const double peak = in.peak();
  if (std::isfinite(peak) && absent == 0) return sum_finite(in, peak, out);
  OwnedPatch<double> sums(out.width, out.height, out.channels);
  sum_with_gaps(in, absent, sums);
  narrow(sums.view(), out);
}

/// Without an FFT no window hears another, so results that are all finite need no repair.
template <class T>
bool WindowSums::sum_unsurveyed(const Patch& in, ImageView<T> out) const {
  if (strategy_.by_fft()) return false;
  if constexpr (std::is_same_v<T, double>) {
    return correlator(double_, strategy_.algorithm).apply_if_finite(in, out);
  } else if (strategy_.algorithm == Algorithm::sums && suits_integer_mean(in.type, kernel_.shape)) {
    integer_mean(in, kernel_.shape, Canvas(out));
    return true;
  } else {
    return single_precision_is_enough() && correlator(single_, strategy_.algorithm).apply_if_finite(in, out);
  }
}

void WindowSums::apply_rounded(const Patch& in, const Canvas& out) const {
  if (try_separable(in, out)) return;
  if (strategy_.algorithm == Algorithm::sums && suits_integer_mean(in.type, kernel_.shape))
    return integer_mean(in, kernel_.shape, out);
  // Under weights that sum to 1, an FFT's error is far below a level, so that silence rounds to zero by itself.
  if (rules_.nan && strategy_.by_fft() && correlator(single_, strategy_.algorithm).apply_and_store(in, out)) return;
  OwnedPatch<float> sums(out.width, out.height, out.channels);
  apply(in, 0, sums.view());
  for (std::size_t y = 0; y < out.height; ++y) out.store_row(y, sums.view().row(y));
}

bool WindowSums::try_separable(const Patch& in, const Canvas& out) const {
  const KernelShape& shape = kernel_.shape;
  return strategy_.algorithm == Algorithm::direct && shape.form == KernelShape::Form::separable && shape.height > 1 &&
         in.type != SampleType::f64 && try_separable_sums(kernel_, in, out);
}

template <class T>
void WindowSums::sum_finite(const Patch& in, double peak, ImageView<T> out) const {
  if (peak == 0) {
    for (std::size_t y = 0; y < out.height; ++y) std::fill_n(out.row(y), out.width * out.channels, T{0});
    return;
  }
  double range = 1;
  bool silence = false;
  if (strategy_.by_fft()) {
    const double enough = peak / (std::is_same_v<T, float> ? kSingleRange : kDoubleRange);
    const Quiet quiet = find_quiet(in, kernel_.shape, enough > rules_.error_scale ? enough : 0);
    range = peak / std::max(quiet.level, rules_.error_scale);
    silence = quiet.silence;
  }
  const auto in_double = [&](ImageView<double> sums) {
    const bool too_wide = range > kDoubleRange || peak > kLoudestDouble;
    too_wide ? sum_wide_range(in, peak, sums) : correlator(double_, strategy_.algorithm).apply(in, sums);
  };
  if constexpr (std::is_same_v<T, double>) {
    in_double(out);
  } else if (range <= kSingleRange && peak <= kLoudestSingle && single_precision_is_enough()) {
    correlator(single_, strategy_.algorithm).apply(in, out);
  } else {
    OwnedPatch<double> sums(out.width, out.height, out.channels);
    in_double(sums.view());
    narrow(sums.view(), out);
  }
  if (silence) change_where(windows_holding(in, kernel_.shape, Sought::nonzero), false, out, [](T) { return T{0}; });
}

void WindowSums::sum_wide_range(const Patch& in, double peak, ImageView<double> out) const {
  const KernelShape& shape = kernel_.shape;
  const std::size_t taps = shape.form == KernelShape::Form::general ? shape.area() : shape.width + shape.height;
  if (strategy_.by_fft() && taps > kTapsPerTransform) {
    const LoudnessBands bands(in, shape, peak);
    if (bands.count() * kTapsPerTransform < taps) return bands.sum(correlator(double_, strategy_.algorithm), out);
  }
  plain().apply(in, out);
}

void WindowSums::sum_with_gaps(const Patch& in, std::size_t absent, OwnedPatch<double>& out) const {
  OwnedPatch<double> finite(in);
  bool has_nan = false;
  bool has_infinity = false;
  for (double& value : finite.samples()) {
    if (std::isfinite(value)) continue;
    (std::isnan(value) ? has_nan : has_infinity) = true;
    value = 0;
  }
  sum_finite(finite.patch(), finite.patch().peak(), out.view());

  const NanPolicy policy = rules_.nan.value_or(NanPolicy::propagate);
  if (absent > 0 || (has_nan && policy != NanPolicy::propagate)) average_present(in, absent, finite.patch(), out);
  if (has_infinity) restore_infinities(in, out);
  if (has_nan && policy == NanPolicy::propagate) {
    change_where(windows_holding(in, kernel_.shape, Sought::nan), true, out.view(), [](double) { return kNan; });
  }
}

/// Divides each sum by the weight of the values that went into it (normalised convolution; Knutsson and Westin 1993).
void WindowSums::average_present(const Patch& in, std::size_t absent, const Patch& finite,
                                 OwnedPatch<double>& out) const {
  const KernelShape& shape = kernel_.shape;
  const ImageView<double> sums = out.view();
  const std::size_t count = sums.width * sums.channels;
  OwnedPatch<double> data(in);
  for (std::size_t y = 0; y < in.height(); ++y) std::fill_n(data.view().row(y), absent * in.channels, kNan);
  const Buffer<std::uint8_t> partial = windows_holding(data.patch(), shape, Sought::nan);
  Buffer<std::uint8_t> wanted = windows_holding(data.patch(), shape, Sought::number);
  if (rules_.nan == NanPolicy::omit) {
    const std::size_t own_column = rules_.trailing ? shape.width - 1 : shape.width / 2;
    for (std::size_t y = 0; y < sums.height; ++y) {
      const double* own = data.view().row(y + shape.height / 2) + own_column * in.channels;
      for (std::size_t i = 0; i < count; ++i) wanted[y * count + i] = std::isnan(own[i]) ? 0 : 1;
    }
  }

  for (double& value : data.samples()) value = std::isnan(value) ? 0 : 1;
  OwnedPatch<double> weights(sums.width, sums.height, sums.channels);
  correlator(double_, strategy_.algorithm).apply(data.patch(), weights.view());
  const std::span<const double> weight = weights.samples();
  // Where only a Gaussian's far tail meets data, the division would magnify an FFT's error.
  for (std::size_t i = 0; strategy_.by_fft() && i < weight.size(); ++i) {
    if (wanted[i] == 0 || weight[i] * kDoubleRange > 1) continue;
    plain().apply(data.patch(), weights.view());
    plain().apply(finite, sums);
    break;
  }
  for (std::size_t i = 0; i < weight.size(); ++i) {
    if (partial[i] != 0) sums.data[i] = wanted[i] != 0 ? sums.data[i] / weight[i] : kNan;
  }
}

void WindowSums::restore_infinities(const Patch& in, OwnedPatch<double>& out) const {
  const KernelShape& shape = kernel_.shape;
  const ImageView<double> sums = out.view();
  if (rules_.nan) {
    constexpr double kEndless = std::numeric_limits<double>::infinity();
    change_where(windows_holding(in, shape, Sought::plus_infinity), true, sums, [](double v) { return v + kEndless; });
    change_where(windows_holding(in, shape, Sought::minus_infinity), true, sums, [](double v) { return v - kEndless; });
    return;
  }
  // The sign depends on the tap that meets the infinity.
  const auto spread = [&](std::size_t x, std::size_t y, std::size_t channel, double infinity) {
    for (std::size_t top = y - std::min(y, shape.height - 1); top <= std::min(y, sums.height - 1); ++top) {
      for (std::size_t left = x - std::min(x, shape.width - 1); left <= std::min(x, sums.width - 1); ++left) {
        sums.row(top)[left * in.channels + channel] += kernel_.at(x - left, y - top) * infinity;
      }
    }
  };
  Buffer<double> scratch(in.row_samples());
  for (std::size_t y = 0; y < in.height(); ++y) {
    const double* row = in.row(y, scratch.data());
    for (std::size_t i = 0; i < in.row_samples(); ++i) {
      if (std::isinf(row[i])) spread(i / in.channels, y, i % in.channels, row[i]);
    }
  }
}

template <class T>
void WindowSums::narrow(ImageView<double> from, ImageView<T> to) const {
  const std::size_t count = to.width * to.channels;
  for (std::size_t y = 0; y < to.height; ++y) {
    if constexpr (std::is_same_v<T, float>) {
      if (strategy_.algorithm == Algorithm::sums && rules_.integer_bits > 0) {
        narrow_without_ties(from.row(y), to.row(y), count);
        continue;
      }
    }
    convert_samples<double, T>({from.row(y), count}, {to.row(y), count});
  }
}

bool WindowSums::single_precision_is_enough() const {
  if (strategy_.algorithm != Algorithm::sums) return true;
  if (rules_.integer_bits == 0) return kernel_.shape.height <= kTallestSingleSum;
  return std::ldexp(kernel_.shape.area(), rules_.integer_bits) < std::ldexp(1, std::numeric_limits<float>::digits);
}

template <class T>
const Correlator<T>& WindowSums::correlator(Lazy<T>& lazy, Algorithm algorithm) const {
  std::call_once(lazy.once, [&] {
    if (algorithm == Algorithm::direct && kernel_.down.empty() && kernel_.shape.height > 1) {
      lazy.correlator = make_matrix_correlator<T>(kernel_);
    } else if (algorithm == Algorithm::direct) {
      lazy.correlator = make_direct_correlator<T>(kernel_);
    } else if (algorithm == Algorithm::sums) {
      lazy.correlator = make_box_correlator<T>(kernel_.shape);
    } else {
      lazy.correlator = make_fft_correlator<T>(kernel_, strategy_);
    }
  });
  return *lazy.correlator;
}

const Correlator<double>& WindowSums::plain() const { return correlator(plain_, Algorithm::direct); }

template void WindowSums::apply(const Patch&, std::size_t, ImageView<float>) const;
template void WindowSums::apply(const Patch&, std::size_t, ImageView<double>) const;
template void WindowSums::narrow(ImageView<double>, ImageView<float>) const;
template void WindowSums::narrow(ImageView<double>, ImageView<double>) const;

}  // namespace sigmill
