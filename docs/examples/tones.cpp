// Finds the strongest tone in a signal, removes it with a moving mean, and finds the one that it hid.
#include <sigmill/filters/convolution.h>
#include <sigmill/filters/fft.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <vector>

namespace {

constexpr std::size_t kRate = 48000;

/// In Hz, for one second of samples.
long strongest_tone(const sigmill::RealFft<double>& fft, const std::vector<double>& samples) {
  std::vector<std::complex<double>> bins(fft.bins());
  fft.forward(samples, bins);
  return std::ranges::max_element(bins, {}, [](std::complex<double> bin) { return std::norm(bin); }) - bins.begin();
}

}  // namespace

int main() try {
  std::vector<double> signal(kRate);
  for (std::size_t i = 0; i < signal.size(); ++i) {
    const double phase = 2 * std::numbers::pi * static_cast<double>(i) / kRate;
    signal[i] = std::sin(1000 * phase) + 0.1 * std::sin(50 * phase);
  }

  // A mean over one period of a tone cancels it.
  const std::vector<double> taps(kRate / 1000, 1000.0 / kRate);
  const sigmill::Convolution<double> mean(taps, {.mode = sigmill::ConvolutionMode::same});
  std::vector<double> smooth(mean.output_size(signal.size()));
  mean.apply(signal, smooth);

  const sigmill::RealFft<double> fft(kRate);
  std::printf("before: %ld Hz, after: %ld Hz\n", strongest_tone(fft, signal), strongest_tone(fft, smooth));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
