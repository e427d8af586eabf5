// The references of `fft` and `spectrum`, on FFTW.
#include <cmath>
#include <numbers>

#include "pipeline/reference/fftw.h"
#include "pipeline/reference/plane.h"
#include "pipeline/reference/references.h"

namespace sigmill::reference {
namespace {

using Complex = std::complex<double>;

/// With `conjugate`, of the channel's conjugate.
template <class T>
void load_channel(const Array& input, std::size_t channel, bool conjugate, Fourier<T>& fourier) {
  const std::size_t channels = input.channels();
  const auto load_complex = [&](auto samples) {
    for (std::size_t i = 0; i < fourier.bins.size(); ++i) {
      const std::complex<T> value(samples[i * channels + channel]);
      fourier.bins[i] = conjugate ? std::conj(value) : value;
    }
  };
  if (input.type() == SampleType::c64) return load_complex(input.samples<std::complex<float>>());
  if (input.type() == SampleType::c128) return load_complex(input.samples<Complex>());
  visit_real(input.type(), [&]<class In>() {
    const std::span<const In> samples = input.samples<In>();
    for (std::size_t i = 0; i < fourier.reals.size(); ++i) {
      fourier.reals[i] = static_cast<T>(samples[i * channels + channel]);
    }
  });
}

/// Transforms each whole channel, and calls `take(x, y, channel, bin)` with all of its bins.
template <class T, class Take>
void transform_channels(const Request& request, bool conjugate, Take take) {
  const std::size_t width = width_of(request);
  const std::size_t height = height_of(request);
  const bool real = !is_complex(request.samples.type());
  if (width == 0 || height == 0) return;
  Fourier<T> fourier(width, height, real);
  const std::size_t kept = fourier.bins.size() / height;
  for (std::size_t channel = 0; channel < request.samples.channels(); ++channel) {
    load_channel(request.samples, channel, conjugate, fourier);
    fourier.forward();
    for (std::size_t y = 0; y < height; ++y) {
      const std::size_t opposite = y == 0 ? 0 : height - y;
      for (std::size_t x = 0; x < kept; ++x) take(x, y, channel, fourier.bins[y * kept + x]);
      for (std::size_t x = kept; x < width; ++x) {
        take(x, y, channel, std::conj(fourier.bins[opposite * kept + width - x]));
      }
    }
  }
}

Answer whole_transform(const Request& request, SampleType type, const char* method) {
  constexpr double kFftwCopies = 6;  // Of one channel: a large prime length needs the most.
  const Array& input = request.samples;
  const auto points = static_cast<double>(input.rows() * input.width());
  expect_memory(request, points * sizeof(Complex) * (kFftwCopies + 2 * static_cast<double>(input.channels())));
  return {.method = method, .samples = Array(type, input.rows(), input.width(), input.channels())};
}

Answer image_spectrum(const Request& request) {
  Answer answer = whole_transform(request, SampleType::f64, "log(1 + magnitude) of its transform in double precision");
  const std::size_t alpha = request.layout.alpha.value_or(kMaxChannels);  // It has no spectrum.
  if (request.layout.alpha) {
    answer.samples = Array(SampleType::f64, height_of(request), width_of(request), request.samples.channels() - 1);
  }
  const ImageView<double> out = answer.samples.view<double>();
  time_fftw(request, answer, [&]<class T>() {
    transform_channels<T>(request, false, [&](std::size_t x, std::size_t y, std::size_t channel, std::complex<T> bin) {
      if (channel == alpha) return;
      double* pixel = out.row((y + out.height / 2) % out.height) + (x + out.width / 2) % out.width * out.channels;
      pixel[channel > alpha ? channel - 1 : channel] = std::log1p(std::abs(bin));
    });
  });
  return answer;
}

/// Periodic, as scipy.signal.get_window makes them.
std::vector<double> window_weights(const std::string& name, std::size_t size) {
  static const std::map<std::string, std::vector<double>> cosine_terms = {
      {"hann", {0.5, -0.5}},
      {"hamming", {0.54, -0.46}},
      {"blackman", {0.42, -0.5, 0.08}},
      {"blackman-harris", {0.35875, -0.48829, 0.14128, -0.01168}},
      {"flattop", {0.21557895, -0.41663158, 0.277263158, -0.083578947, 0.006947368}},
      {"boxcar", {1}}};
  std::vector<double> weights(size, 1);
  for (std::size_t i = 0; size > 1 && i < size; ++i) {
    const double turn = static_cast<double>(i) / static_cast<double>(size);
    if (name == "bartlett") {
      weights[i] = 2 * std::min(turn, 1 - turn);
      continue;
    }
    weights[i] = 0;
    for (double k = 0; const double term : cosine_terms.at(name)) {
      weights[i] += term * std::cos(2 * std::numbers::pi * k++ * turn);
    }
  }
  return weights;
}

/// The mean power in each bin, over the segments that are finite.
template <class T>
Plane mean_power(const Plane& signal, const std::vector<double>& window, std::size_t hop, bool detrend) {
  const std::size_t size = window.size();
  Fourier<T> fourier(size, 1, true);
  Plane power(fourier.bins.size(), 1);
  double used = 0;
  for (std::size_t start = 0; start + size <= signal.width; start += hop) {
    const std::span<const double> segment = std::span(signal.values).subspan(start, size);
    double excess = 0;  // Over the first value, so that a large offset costs the mean no digits.
    for (const double value : segment) excess += value - segment[0];
    if (!std::isfinite(excess)) continue;
    const double offset = detrend ? segment[0] + excess / static_cast<double>(size) : 0;
    for (std::size_t i = 0; i < size; ++i) fourier.reals[i] = static_cast<T>((segment[i] - offset) * window[i]);
    fourier.forward();
    for (std::size_t k = 0; k < power.width; ++k) power.values[k] += std::norm(fourier.bins[k]);
    ++used;
  }
  for (double& value : power.values) value /= used;
  return power;
}

Answer welch_spectrum(const Request& request) {
  const std::size_t size = std::min(request.count("size"), request.samples.rows());
  const auto shared = static_cast<std::size_t>(static_cast<double>(size) * request.number("overlap") + 1e-6);
  const std::vector<double> window = window_weights(request.text("window"), size);
  const std::string& scale = request.text("scale");
  long double sum = 0;
  long double energy = 0;
  for (const double weight : window) {
    sum += weight;
    energy += weight * weight;
  }
  const auto gain = static_cast<double>(scale == "density" ? energy * request.layout.axis.rate() : sum * sum);

  Answer answer{.method = "Welch's method in double precision",
                .samples = Array(SampleType::f64, size / 2 + 1, 1, request.samples.channels())};
  if (request.has("decibels")) answer.decibels_per_decade = scale == "amplitude" ? 20 : 10;
  for (std::size_t channel = 0; channel < request.samples.channels(); ++channel) {
    const Plane signal = plane_of(request, channel);
    Plane power(0, 0);
    time_fftw(request, answer, [&]<class T>() {
      power = mean_power<T>(signal, window, size - shared, request.text("detrend") == "constant");
    });
    for (std::size_t k = 0; k < power.width; ++k) {
      double& value = power.values[k];
      value = (k == 0 || 2 * k == size ? 1 : 2) * (scale == "amplitude" ? std::sqrt(value / gain) : value / gain);
      if (answer.decibels_per_decade != 0) value = answer.decibels_per_decade * std::log10(value);
    }
    store(power, channel, answer.samples);
  }
  return answer;
}

}  // namespace

Answer fft(const Request& request) {
  Answer answer = whole_transform(request, SampleType::c128, "its transform in double precision");
  const std::span<Complex> out = answer.samples.samples<Complex>();
  const std::size_t width = width_of(request);
  const std::size_t channels = request.samples.channels();
  // The inverse is the conjugate of the conjugate's transform, over the number of points.
  const bool inverse = request.has("inverse");
  const double scale = 1 / static_cast<double>(width * height_of(request));
  time_fftw(request, answer, [&]<class T>() {
    transform_channels<T>(request, inverse, [&](std::size_t x, std::size_t y, std::size_t channel, Complex bin) {
      out[(y * width + x) * channels + channel] = inverse ? std::conj(bin) * scale : bin;
    });
  });
  return answer;
}

Answer spectrum(const Request& request) {
  return request.is_image() ? image_spectrum(request) : welch_spectrum(request);
}

}  // namespace sigmill::reference
