// The references of `notch` and `deconvolve`, for single planes.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "pipeline/verify/reference/fftw.h"
#include "pipeline/verify/reference/opencv.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// Calls `restore(known, estimate)` for each channel but alpha. What is not finite is the mean in the estimate, and
/// stays in the result.
template <class Restore>
void restore_channels(const Request& request, const Frame& frame, Answer& answer, Restore restore) {
  answer.samples = make_result(request, frame, request.layout.channels);
  const bool clips = request.stage == "deconvolve" && !(request.has("using") && request.text("using") == "wiener");
  for (std::size_t channel = 0; channel < request.layout.channels; ++channel) {
    Plane known = plane_of(request, channel);
    if (channel != request.layout.alpha) {
      double sum = 0;
      double count = 0;
      for (double& value : known.values) {
        if (!std::isfinite(value)) continue;
        if (clips) value = std::max(value, 0.0);
        sum += value;
        ++count;
      }
      Plane estimate = known;
      std::ranges::replace_if(
          estimate.values, [](double value) { return !std::isfinite(value); }, sum / std::max(count, 1.0));
      restore(known, estimate);
      std::ranges::transform(known.values, estimate.values, known.values.begin(),
                             [](double given, double found) { return std::isfinite(given) ? found : given; });
    }
    store(known, channel, answer.samples);
  }
}

/// A gain for each bin of a real transform.
void multiply_spectrum(const Request& request, const std::vector<std::complex<double>>& gains, Plane& plane,
                       Answer& answer) {
  const std::vector<double> given = plane.values;
  time_fftw(request, answer, [&]<class T>() {
    Fourier<T> fourier(plane.width, plane.height, true);
    std::ranges::transform(given, fourier.reals.begin(), [](double value) { return static_cast<T>(value); });
    fourier.forward();
    for (std::size_t i = 0; i < gains.size(); ++i) fourier.bins[i] *= std::complex<T>(gains[i] / double(given.size()));
    fourier.back();
    std::ranges::copy(fourier.reals, plane.values.begin());
  });
}

/// Across and down in turn, in cycles a pixel.
std::vector<double> notch_frequencies(const Request& request) {
  std::vector<double> numbers;
  for (const std::string& text : request.texts.at("at")) {
    numbers.push_back(std::stod(text));
    if (const std::size_t comma = text.find(','); comma != text.npos)
      numbers.push_back(std::stod(text.substr(comma + 1)));
  }
  const std::array sides{double(width_of(request)), double(height_of(request))};
  for (std::size_t pair = 0; pair < numbers.size(); pair += 2) {
    if (std::max(numbers[pair], numbers[pair + 1]) <= 0.5) continue;
    for (std::size_t axis = 0; axis < 2; ++axis)
      numbers[pair + axis] = (numbers[pair + axis] - std::floor(sides[axis] / 2)) / sides[axis];
  }
  return numbers;
}

Plane point_spread(const Request& request, bool clips) {
  const std::vector<double>& given = request.numbers.at(request.has("psf") ? "psf" : "kernel");
  const auto width = static_cast<std::size_t>(given.front());
  Plane psf(width, (given.size() - 2) / width);
  const double sign = std::copysign(1.0, std::accumulate(given.begin() + 2, given.end(), 0.0));
  std::transform(given.begin() + 2, given.end(), psf.values.begin(),
                 [&](double weight) { return clips ? std::max(sign * weight, 0.0) : weight; });
  const double sum = std::accumulate(psf.values.begin(), psf.values.end(), 0.0);
  for (double& weight : psf.values) weight /= sum;
  return psf;
}

Answer wiener_by_fftw(const Request& request) {
  const Plane psf = point_spread(request, false);
  const std::size_t width = width_of(request);
  const std::size_t height = height_of(request);
  expect_memory(request, 64 * double(width * height));
  Fourier<double> transfer(width, height, true);
  std::ranges::fill(transfer.reals, 0.0);
  for (std::size_t y = 0; y < psf.height; ++y) {
    for (std::size_t x = 0; x < psf.width; ++x)
      transfer.reals[(y + height - psf.height / 2) % height * width + (x + width - psf.width / 2) % width] =
          psf.at(x, y);
  }
  transfer.forward();
  const double balance = request.has("balance") ? request.number("balance") : 0.01;
  std::vector<std::complex<double>> gains(transfer.bins.begin(), transfer.bins.end());
  for (std::complex<double>& gain : gains) gain = gain == 0.0 ? gain : std::conj(gain) / (std::norm(gain) + balance);
  Answer answer{.method = "the spectrum times conj(H) / (|H|² + balance)"};
  restore_channels(request, {.across = {.outputs = width}, .down = {.outputs = height}}, answer,
                   [&](const Plane&, Plane& estimate) { multiply_spectrum(request, gains, estimate, answer); });
  return answer;
}

Answer richardson_lucy_by_opencv(const Request& request) {
  const Plane psf = point_spread(request, true);
  const OpenCvCall correlation{.taps = psf.values};
  const OpenCvCall convolution{.taps = {psf.values.rbegin(), psf.values.rend()}};
  const Frame ahead{{psf.width, psf.width / 2, width_of(request)},
                    {psf.height, psf.height / 2, height_of(request)},
                    request.has("border") ? request.text("border") : "mirror"};
  Frame turned = ahead;
  for (Reach* reach : {&turned.across, &turned.down}) reach->before = (reach->size - 1) / 2;
  Answer answer{
      .name = opencv_version(), .method = "cv::filter2D twice an iteration", .timed = "those calls, on doubles"};
  const auto filter = [&](const OpenCvCall& call, const Frame& frame, const Plane& plane) {
    return run_opencv(call, frame, with_border(plane, frame), SampleType::f64, answer.seconds);
  };
  restore_channels(request, ahead, answer, [&](const Plane& known, Plane& estimate) {
    const double noise = std::ranges::max(estimate.values) * std::numeric_limits<double>::epsilon();
    for (std::size_t done = 0; done < request.count("iterations"); ++done) {
      Plane ratios = filter(convolution, turned, estimate);
      std::ranges::transform(known.values, ratios.values, ratios.values.begin(), [&](double given, double blurred) {
        return !std::isfinite(given) ? 1 : blurred > noise ? given / blurred : 0;
      });
      std::ranges::transform(estimate.values, filter(correlation, ahead, ratios).values, estimate.values.begin(),
                             std::multiplies());
    }
  });
  return answer;
}

}  // namespace

Answer notch(const Request& request) {
  const std::size_t width = width_of(request);
  const std::size_t height = height_of(request);
  const std::size_t bins = width / 2 + 1;
  const double given = request.has("width") ? request.number("width") : 0;
  const auto squared_widths_off = [&](std::size_t bin, std::size_t side, double at) {
    const double breadth = given > 0 ? given : std::max(0.01, 4 / double(side));
    return std::pow(std::remainder(double(bin) / double(side) - at, 1) / breadth, 2);
  };
  expect_memory(request, 64 * double(width * height));
  std::vector<std::complex<double>> gains(bins * height, 1);
  const std::vector<double> at = notch_frequencies(request);
  const auto harmonics = static_cast<int>(request.count("harmonics"));
  for (std::size_t pair = 0; pair < at.size(); pair += 2) {
    for (int multiple = -harmonics; multiple <= harmonics; ++multiple) {
      const double across = multiple * at[pair];
      const double down = multiple * at[pair + 1];
      if (std::hypot(std::remainder(across, 1), std::remainder(down, 1)) <= 1e-9) continue;
      for (std::size_t i = 1; i < gains.size(); ++i)
        gains[i] *=
            1 - std::pow(16, -squared_widths_off(i % bins, width, across) - squared_widths_off(i / bins, height, down));
    }
  }
  Answer answer{.method = "a Gaussian dip at each frequency"};
  restore_channels(request, {.across = {.outputs = width}, .down = {.outputs = height}}, answer,
                   [&](const Plane&, Plane& estimate) { multiply_spectrum(request, gains, estimate, answer); });
  return answer;
}

Answer deconvolve(const Request& request) {
  const bool wiener = request.has("using") && request.text("using") == "wiener";
  return wiener ? wiener_by_fftw(request) : richardson_lucy_by_opencv(request);
}

}  // namespace sigmill::reference
