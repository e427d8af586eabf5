// The references of `fft`, `spectrum` and `spectrogram`, on FFTW.
#include <cmath>
#include <numbers>

#include "pipeline/verify/reference/fftw.h"
#include "pipeline/verify/reference/plane.h"
#include "pipeline/verify/reference/records.h"
#include "pipeline/verify/reference/references.h"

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

/// The four indicators' power in each bin but the first, summed over all records' segments, over their summed gain.
template <class T>
std::vector<double> base_power(const Request& request) {
  const std::size_t size = request.count("size");
  const std::size_t hop = size - static_cast<std::size_t>(static_cast<double>(size) * request.number("overlap") + 1e-6);
  Fourier<T> fourier(size, 1, true);
  std::vector<double> power(size / 2);
  long double gain = 0;
  for (const std::string_view record : records_of(request)) {
    const std::size_t length = std::min(size, record.size());
    const std::vector<double> window = window_weights(request.text("window"), length);
    long double sum = 0;
    long double energy = 0;
    for (const double weight : window) {
      sum += weight;
      energy += weight * weight;
    }
    std::string bases(record);
    std::ranges::transform(bases, bases.begin(), base_of);
    for (std::size_t start = 0; length > 0 && start + length <= bases.size(); start += hop) {
      gain += request.text("scale") == "density" ? energy : sum * sum;
      const std::string_view segment = std::string_view(bases).substr(start, length);
      for (const char base : {'A', 'C', 'G', 'T'}) {
        const auto found = request.text("detrend") == "constant" ? std::ranges::count(segment, base) : 0;
        const double offset = static_cast<double>(found) / static_cast<double>(length);
        std::ranges::fill(fourier.reals, T{0});
        for (std::size_t i = 0; i < length; ++i) {
          fourier.reals[i] = static_cast<T>((static_cast<double>(segment[i] == base) - offset) * window[i]);
        }
        fourier.forward();
        for (std::size_t k = 1; k <= power.size(); ++k) power[k - 1] += std::norm(fourier.bins[k]);
      }
    }
  }
  for (double& value : power) value /= static_cast<double>(gain);
  return power;
}

Answer sequence_spectrum(const Request& request) {
  const std::size_t size = request.count("size");
  const bool amplitude = request.text("scale") == "amplitude";
  Answer answer{.method = "Welch's method on each base's indicator, in double precision",
                .samples = Array(SampleType::f64, size / 2, 1, 1)};
  if (request.has("decibels")) answer.decibels_per_decade = amplitude ? 20 : 10;
  std::vector<double> power;
  time_fftw(request, answer, [&]<class T>() { power = base_power<T>(request); });
  for (std::size_t k = 1; k <= power.size(); ++k) {
    const double value = (2 * k == size ? 1 : 2) * (amplitude ? std::sqrt(power[k - 1]) : power[k - 1]);
    answer.samples.samples<double>()[k - 1] =
        request.has("decibels") ? answer.decibels_per_decade * std::log10(value) : value;
  }
  return answer;
}

/// A column of a spectrogram: the bins that it sums, each with its weight.
using BandWeights = std::vector<std::pair<std::size_t, double>>;

/// `count` frequencies from `low` to `high`, evenly spaced in Slaney's mels.
std::vector<double> mel_edges(std::size_t count, double low, double high) {
  const auto mel = [](double f) { return f < 1000 ? 3 * f / 200 : 15 + 27 * std::log(f / 1000) / std::log(6.4); };
  std::vector<double> edges(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double m = std::lerp(mel(low), mel(high), static_cast<double>(i) / static_cast<double>(count - 1));
    edges[i] = m < 15 ? 200 * m / 3 : 1000 * std::pow(6.4, (m - 15) / 27);
  }
  return edges;
}

std::vector<BandWeights> spectrogram_bands(const Request& request, std::size_t size) {
  const double rate = request.layout.axis.rate();
  const auto limits = request.has("freq") ? request.numbers.at("freq") : std::vector{0.0, rate / 2};
  std::vector<BandWeights> bands(request.has("mel") ? request.count("mel") : 0);
  const std::vector<double> edges = mel_edges(bands.size() + 2, limits[0], limits[1]);
  for (std::size_t bin = 0; bin <= size / 2; ++bin) {
    const double f = std::min(static_cast<double>(bin) * rate / static_cast<double>(size), rate / 2);
    if (!request.has("mel") && f >= limits[0] && f <= limits[1]) bands.push_back({{bin, 1.0}});
    for (std::size_t i = 0; i + 2 < edges.size(); ++i) {
      const double height =
          std::min((f - edges[i]) / (edges[i + 1] - edges[i]), (edges[i + 2] - f) / (edges[i + 2] - edges[i + 1]));
      if (height > 0) bands[i].emplace_back(bin, 2 * height / (edges[i + 2] - edges[i]));
    }
  }
  return bands;
}

/// Fills a row of `power` for each frame.
template <class T>
void frame_power(const Plane& signal, const std::vector<double>& window, std::size_t hop,
                 const std::vector<BandWeights>& bands, Plane& power) {
  Fourier<T> fourier(window.size(), 1, true);
  for (std::size_t frame = 0; frame < power.height; ++frame) {
    for (std::size_t i = 0; i < window.size(); ++i) {
      const std::size_t place = frame * hop + i - window.size() / 2;  // Before the start, it wraps to past the end.
      fourier.reals[i] = place < signal.width ? static_cast<T>(signal.values[place] * window[i]) : 0;
    }
    fourier.forward();
    for (std::size_t band = 0; band < bands.size(); ++band) {
      double sum = 0;
      for (const auto& [bin, weight] : bands[band]) sum += weight * std::norm(fourier.bins[bin]);
      power.at(band, frame) = sum;
    }
  }
}

}  // namespace

Answer spectrogram(const Request& request) {
  const std::size_t size = request.count("size");
  const std::size_t hop = request.has("hop") ? request.count("hop") : std::max<std::size_t>(size / 4, 1);
  const std::size_t frames = 1 + (request.samples.rows() + size / 2 * 2 - size) / hop;
  const std::size_t channels = request.samples.channels();
  const std::vector<BandWeights> bands = spectrogram_bands(request, size);
  const std::vector<double> window = window_weights(request.text("window"), size);
  expect_memory(request,
                static_cast<double>(frames * bands.size() * (channels + 1) + request.samples.rows()) * sizeof(double));

  Answer answer{.method = "each frame's transform in double precision",
                .decibels_per_decade = request.has("decibels") ? 10.0 : 0.0,
                .samples = Array(SampleType::f64, frames, bands.size(), channels)};
  Plane power(bands.size(), frames);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const Plane signal = plane_of(request, channel);
    time_fftw(request, answer, [&]<class T>() { frame_power<T>(signal, window, hop, bands, power); });
    if (request.has("decibels")) {
      for (double& value : power.values) value = 10 * std::log10(value);
    }
    store(power, channel, answer.samples);
  }
  return answer;
}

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
  if (!request.has("part")) return answer;
  Array parts(SampleType::f64, answer.samples.rows(), answer.samples.width(), channels);
  std::ranges::transform(out, parts.samples<double>().begin(), [&part = request.text("part")](Complex bin) {
    return part == "real" ? bin.real() : part == "imaginary" ? bin.imag() : std::abs(bin);
  });
  answer.samples = std::move(parts);
  return answer;
}

Answer spectrum(const Request& request) {
  if (request.layout.kind == Kind::sequence) return sequence_spectrum(request);
  return request.is_image() ? image_spectrum(request) : welch_spectrum(request);
}

}  // namespace sigmill::reference
