#include "pipeline/verify/reference/linear.h"

#include <cmath>

#include "pipeline/verify/reference/fftw.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// A value this far above the typical one would cost its neighbours half of their digits.
constexpr double kOutlierRatio = 1e8;

double weight_at(const OpenCvCall& kernel, const Frame& frame, std::size_t x, std::size_t y) {
  return kernel.down.empty() ? kernel.taps[y * frame.across.size + x] : kernel.taps[x] * kernel.down[y];
}

struct Totals {
  double sum = 0;
  double magnitude = 0;
};

Totals totals_of(const std::vector<double>& taps) {
  Totals totals;
  for (const double tap : taps) totals = {totals.sum + tap, totals.magnitude + std::abs(tap)};
  return totals;
}

/// The largest magnitude that a library is trusted with.
double outlier_limit(const Request& request, const Plane& plane) {
  constexpr double kLargest = std::numeric_limits<double>::max();
  if (request.layout.audio || !is_float(request.layout.depth)) return kLargest;
  std::vector<double> sizes;
  for (const double value : plane.values) {
    if (std::isfinite(value) && value != 0) sizes.push_back(std::abs(value));
  }
  if (sizes.empty()) return kLargest;
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  return std::min(*middle * kOutlierRatio, kLargest);
}

class LinearRun {
 public:
  LinearRun(const Request& request, const Linear& filter) : request_(request), filter_(filter), frame_(filter.frame) {}

  Answer run() {
    const std::size_t inputs = request_.samples.channels();
    const std::size_t channels = std::max(inputs, filter_.kernels.size());
    answer_.samples = make_result(request_, frame_, channels);
    if (answer_.samples.bytes().empty()) {
      return {.name = kDefinition, .method = "no samples", .timed = "nothing", .samples = std::move(answer_.samples)};
    }
    if (request_.layout.alpha && !request_.layout.premultiplied) {
      filter_with_alpha(*request_.layout.alpha);
    } else {
      for (std::size_t c = 0; c < channels; ++c) {
        store(sums(plane_of(request_, c % inputs), filter_.kernels[c % filter_.kernels.size()]), c, answer_.samples);
      }
    }
    describe();
    return std::move(answer_);
  }

 private:
  void describe() {
    answer_.method = "overlap-save in double precision";
    if (request_.is_image()) {
      const OpenCvCall& call = filter_.kernels.front();
      answer_.name = opencv_version();
      answer_.method = call.name() + " in double precision";
      answer_.timed = call.name() + " on each channel, in double precision";
      if (filter_.kernels.size() == 1) time_opencv(call, frame_, request_, answer_);
    }
    if (by_definition_ == 0) return;
    answer_.method += fmt::format("; the definition for {} with a NaN, an infinity or an outlier, which {} spreads",
                                  counted(by_definition_, "window"), request_.is_image() ? "OpenCV" : "an FFT");
  }

  /// Colour is weighted by alpha. The kernel's gain leaves the opacity alone, and with no gain a pixel keeps its own.
  void filter_with_alpha(std::size_t alpha_channel) {
    const OpenCvCall& kernel = filter_.kernels.front();
    const Totals totals = totals_of(kernel.taps);
    const Plane alpha = plane_of(request_, alpha_channel);
    Plane opacity = sums(alpha, kernel);
    if (std::abs(totals.sum) > totals.magnitude * std::numeric_limits<float>::epsilon()) {
      for (double& value : opacity.values) value = std::max(value / totals.sum, 0.0);
    } else {
      const Plane own = with_border(alpha, frame_);
      for (std::size_t y = 0; y < opacity.height; ++y) {
        for (std::size_t x = 0; x < opacity.width; ++x) {
          opacity.at(x, y) = std::max(own.at(x + frame_.across.size / 2, y + frame_.down.size / 2), 0.0);
        }
      }
    }
    store(opacity, alpha_channel, answer_.samples);
    for (std::size_t channel = 0; channel < request_.samples.channels(); ++channel) {
      if (channel == alpha_channel) continue;
      Plane colour = plane_of(request_, channel);
      std::ranges::transform(colour.values, alpha.values, colour.values.begin(),
                             [](double value, double weight) { return weight == 0 ? 0 : value * weight; });
      colour = sums(colour, kernel);
      std::ranges::transform(colour.values, opacity.values, colour.values.begin(),
                             [](double value, double weight) { return weight == 0 ? 0 : value / weight; });
      store(colour, channel, answer_.samples);
    }
  }

  Plane sums(const Plane& plane, const OpenCvCall& kernel) {
    const double limit = outlier_limit(request_, plane);
    const auto awkward = [limit](double value) { return !(std::abs(value) <= limit); };
    const Plane padded = with_border(plane, frame_);
    if (std::ranges::none_of(padded.values, awkward)) return library_sums(padded, kernel);

    Plane tame = padded;
    std::ranges::replace_if(tame.values, awkward, 0.0);
    Plane result = library_sums(tame, kernel);
    Plane before(padded.width + 1, padded.height + 1);  // How many awkward values lie above and to the left.
    for (std::size_t y = 0; y < padded.height; ++y) {
      for (std::size_t x = 0; x < padded.width; ++x) {
        before.at(x + 1, y + 1) =
            before.at(x, y + 1) + before.at(x + 1, y) - before.at(x, y) + (awkward(padded.at(x, y)) ? 1 : 0);
      }
    }
    for (std::size_t y = 0, bottom = frame_.down.size; y < result.height; ++y, ++bottom) {
      for (std::size_t x = 0, right = frame_.across.size; x < result.width; ++x, ++right) {
        if (before.at(right, bottom) + before.at(x, y) == before.at(x, bottom) + before.at(right, y)) continue;
        result.at(x, y) = defined_sum(padded, kernel, x, y);
        ++by_definition_;
      }
    }
    return result;
  }

  double defined_sum(const Plane& padded, const OpenCvCall& kernel, std::size_t left, std::size_t top) const {
    const std::size_t own_x = frame_.trailing ? frame_.across.size - 1 : frame_.across.size / 2;
    const double own = padded.at(left + own_x, top + frame_.down.size / 2);
    if (filter_.nan == "omit" && std::isnan(own)) return own;
    const bool skips_nan = filter_.nan == "omit" || filter_.nan == "fill";
    const std::size_t absent = frame_.trailing ? frame_.across.before - std::min(left, frame_.across.before) : 0;
    double sum = 0;
    double weights = 0;
    for (std::size_t y = 0; y < frame_.down.size; ++y) {
      for (std::size_t x = absent; x < frame_.across.size; ++x) {
        const double value = padded.at(left + x, top + y);
        if (std::isnan(value) && skips_nan) continue;
        if (std::isnan(value)) return value;
        // A mean's weights are all above zero, even one that is too small for a double.
        const double weight = weight_at(kernel, frame_, x, y);
        sum += std::isinf(value) && !filter_.nan.empty() ? value : weight * value;
        weights += weight;
      }
    }
    return filter_.nan.empty() ? sum : sum / weights;
  }

  Plane library_sums(const Plane& padded, const OpenCvCall& kernel) {
    Plane result = request_.is_image() ? run_opencv(kernel, frame_, padded, SampleType::f64, answer_.seconds)
                                       : fftw_sums(padded, kernel);
    for (std::size_t x = 0; frame_.trailing && x < std::min(frame_.across.before, result.width); ++x) {
      result.values[x] *= static_cast<double>(frame_.across.size) / static_cast<double>(x + 1);
    }
    if (filter_.nan.empty()) clear_rounding_noise(padded, kernel, result);
    return result;
  }

  Plane fftw_sums(const Plane& padded, const OpenCvCall& kernel) {
    Plane result(frame_.across.outputs, 1);
    time_fftw(request_, answer_, [&]<class T>() {
      const auto fill = [&](std::size_t, std::size_t first, std::span<T> block) {
        for (std::size_t i = 0; i < block.size(); ++i) block[i] = static_cast<T>(padded.values[first + i]);
      };
      const auto take = [&](std::size_t first, std::span<T> sums) { std::ranges::copy(sums, &result.values[first]); };
      correlate_by_fftw<T>({kernel.taps}, result.width, fill, take);
    });
    return result;
  }

  /// Where a kernel cancels the data, an FFT leaves noise, against which an exact zero would look wholly wrong.
  static void clear_rounding_noise(const Plane& padded, const OpenCvCall& kernel, Plane& result) {
    constexpr double kNoise = 4 * std::numeric_limits<double>::epsilon();
    double peak = 0;
    for (const double value : padded.values) peak = std::max(peak, std::abs(value));
    const double noise = kNoise * peak * totals_of(kernel.taps).magnitude;
    std::ranges::replace_if(result.values, [noise](double value) { return std::abs(value) < noise; }, 0.0);
  }

  const Request& request_;
  const Linear& filter_;
  const Frame& frame_;
  Answer answer_;
  std::size_t by_definition_ = 0;
};

}  // namespace

Answer run_linear(const Request& request, const Linear& filter) { return LinearRun(request, filter).run(); }

}  // namespace sigmill::reference
