// The short-time Fourier transform: frames are tapered and transformed in batches that stay in cache.
#include <sigmill/filters/fft.h>
#include <sigmill/filters/spectrum.h>

#include <algorithm>
#include <cstdint>
#include <limits>

#include "filters/core/buffer.h"
#include "filters/spectrum/segment.h"
#include "filters/spectrum/taper.h"

namespace sigmill {
namespace {

/// A task covers about this many samples of frames, which makes setting it up cheap beside its transforms.
constexpr std::size_t kStftTaskSamples = std::size_t{1} << 18;

}  // namespace

template <std::floating_point T>
struct Stft<T>::Plan {
  RealFft<T> fft;
  std::vector<T> weights;
  std::size_t hop;
  std::size_t padding;  // Zeros at each end.
  std::size_t channels;

  std::size_t frames(std::size_t length) const {
    const std::size_t padded = length + 2 * padding;
    return length == 0 || padded < weights.size() ? 0 : (padded - weights.size()) / hop + 1;
  }

  /// `count` samples of each channel in turn, from `start` in the padded signal.
  Buffer<T> planes(std::span<const T> signal, std::size_t start, std::size_t count) const {
    const std::size_t begin = std::clamp(padding, start, start + count);
    const std::size_t end = std::clamp(padding + signal.size() / channels, begin, start + count);
    Buffer<T> apart(count * channels);
    if (end - begin < count) std::ranges::fill(apart, T{0});
    if (begin < end) {
      split_channels(signal.subspan((begin - padding) * channels, (end - begin) * channels), channels,
                     apart.span().subspan(begin - start), count);
    }
    return apart;
  }

  /// Calls `take(frame, spectra)` with the bins of each channel in turn, for `count` frames from `first`.
  template <class Take>
  void run_task(std::span<const T> signal, std::size_t first, std::size_t count, Take take) const {
    const std::size_t size = weights.size();
    const std::size_t reach = (count - 1) * hop + size;
    const Buffer<T> apart = planes(signal, first * hop, reach);
    const std::size_t batch = std::min(divide_up(kBatchSamples, size * channels), count);
    const std::size_t row = fft.bins() * channels;
    Buffer<T> tapered(batch * channels * size);
    Buffer<std::complex<T>> spectra(batch * row);
    FftScratch scratch;
    for (std::size_t done = 0; done < count; done += batch) {
      const std::size_t filled = std::min(batch, count - done);
      for (std::size_t i = 0; i < filled * channels; ++i) {
        const std::size_t start = i % channels * reach + (done + i / channels) * hop;
        taper_frame<T>(apart.span().subspan(start, size), weights, tapered.span().subspan(i * size, size));
      }
      fft.forward(tapered.span().first(filled * channels * size), spectra.span().first(filled * row), scratch);
      for (std::size_t i = 0; i < filled; ++i) take(first + done + i, spectra.span().subspan(i * row, row));
    }
  }

  template <class Out, class Take>
  void run(std::span<const T> signal, std::span<Out> out, const Executor& executor, Take take) const {
    if (signal.size() % channels != 0) throw Error("the signal must hold as many samples for each channel");
    const std::size_t count = frames(signal.size() / channels);
    const std::size_t row = fft.bins() * channels;
    if (out.size() != count * row) throw Error("the output must hold frames x bins x channels values");
    expect_apart(std::as_bytes(signal), std::as_bytes(out));
    const std::size_t task = divide_up(kStftTaskSamples, std::max(weights.size(), hop) * channels);
    executor.for_each(divide_up(count, task), [&](std::size_t index) {
      run_task(
          signal, index * task, std::min(task, count - index * task),
          [&](std::size_t frame, std::span<const std::complex<T>> bins) { take(bins, out.subspan(frame * row, row)); });
    });
  }

  /// Fills `out` with the samples from `first` on. Each is the sum of its frames, tapered again, over the sum of the
  /// taper's squares (Griffin and Lim 1984).
  void overlap_add(std::span<const std::complex<T>> spectra, std::size_t first, std::span<T> out) const {
    const std::size_t size = weights.size();
    const std::size_t row = fft.bins() * channels;
    const std::size_t begin = first + padding;
    const std::size_t end = begin + out.size() / channels;
    Buffer<std::complex<T>> bins(fft.bins());
    Buffer<T> samples(size);
    Buffer<T> squares(end - begin, T{0});
    FftScratch scratch;
    std::ranges::fill(out, T{0});
    const std::size_t last = std::min(divide_up(end, hop), spectra.size() / row);
    for (std::size_t frame = begin < size ? 0 : (begin - size) / hop + 1; frame < last; ++frame) {
      const std::size_t start = frame * hop;
      const std::size_t from = std::max(start, begin);
      const std::size_t to = std::min(start + size, end);
      for (std::size_t at = from; at < to; ++at) squares[at - begin] += weights[at - start] * weights[at - start];
      for (std::size_t channel = 0; channel < channels; ++channel) {
        for (std::size_t bin = 0; bin < bins.size(); ++bin) bins[bin] = spectra[frame * row + bin * channels + channel];
        fft.inverse(bins, samples, scratch);
        for (std::size_t at = from; at < to; ++at)
          out[(at - begin) * channels + channel] += samples[at - start] * weights[at - start];
      }
    }
    for (std::size_t at = 0; at < squares.size(); ++at) {
      if (squares[at] < std::numeric_limits<T>::min()) continue;
      for (T& sample : out.subspan(at * channels, channels)) sample /= squares[at];
    }
  }
};

template <std::floating_point T>
Stft<T>::Stft(std::size_t size, const StftOptions& options) {
  if (options.channels == 0) throw Error("a signal needs at least one channel");
  RealFft<T> fft(size);
  const std::vector<double> weights = taper_weights(options.taper, size);
  plan_ = std::make_shared<const Plan>(Plan{.fft = std::move(fft),
                                            .weights = std::vector<T>(weights.begin(), weights.end()),
                                            .hop = options.hop > 0 ? options.hop : std::max<std::size_t>(size / 4, 1),
                                            .padding = options.centred ? size / 2 : 0,
                                            .channels = options.channels});
}

template <std::floating_point T>
std::size_t Stft<T>::bins() const {
  return plan_->fft.bins();
}

template <std::floating_point T>
std::size_t Stft<T>::frames(std::size_t length) const {
  return plan_->frames(length);
}

template <std::floating_point T>
void Stft<T>::transform(std::span<const T> signal, std::span<std::complex<T>> out, const Executor& executor) const {
  const std::size_t channels = plan_->channels;
  const std::size_t count = bins();
  plan_->run(signal, out, executor, [=](std::span<const std::complex<T>> spectra, std::span<std::complex<T>> row) {
    for (std::size_t channel = 0; channel < channels; ++channel) {
      for (std::size_t bin = 0; bin < count; ++bin) row[bin * channels + channel] = spectra[channel * count + bin];
    }
  });
}

template <std::floating_point T>
void Stft<T>::power(std::span<const T> signal, std::span<T> out, const Executor& executor) const {
  plan_->run(signal, out, executor, [this](std::span<const std::complex<T>> spectra, std::span<T> row) {
    interleave_power(spectra, plan_->channels, row);
  });
}

template <std::floating_point T>
void Stft<T>::inverse(std::span<const std::complex<T>> spectra, std::span<T> signal, const Executor& executor) const {
  const std::size_t channels = plan_->channels;
  if (spectra.size() % (bins() * channels) != 0) throw Error("the spectra must be frames x bins x channels values");
  if (signal.size() % channels != 0) throw Error("the signal must hold as many samples for each channel");
  expect_apart(std::as_bytes(spectra), std::as_bytes(signal));
  constexpr std::size_t kFewestTaskSizes = 16;  // The frames at a task's ends are transformed twice.
  const std::size_t task = std::max(kStftTaskSamples / 4 / channels, kFewestTaskSizes * plan_->weights.size());
  const std::size_t length = signal.size() / channels;
  executor.for_each(divide_up(length, task), [&](std::size_t index) {
    const std::size_t first = index * task;
    plan_->overlap_add(spectra, first, signal.subspan(first * channels, std::min(task, length - first) * channels));
  });
}

template class Stft<float>;
template class Stft<double>;

}  // namespace sigmill
