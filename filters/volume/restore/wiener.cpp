// The Wiener filter for white noise, on one transform of the whole. Unless the data wraps round, each axis is made
// longer, and what lies past its end leads back to its start without a step, which would ring.
#include <sigmill/filters/array_fft.h>

#include <cmath>
#include <numbers>

#include "filters/volume/restore/deconvolution.h"

namespace sigmill::volume {
namespace {

/// The filter reaches further than the blur that it undoes.
constexpr std::int64_t kKernelsInPadding = 4;
constexpr std::int64_t kLeastPadding = 64;

/// The same on every CPU, since the result depends on it.
std::int64_t smooth_length(std::int64_t least) {
  for (std::int64_t length = least + least % 2;; length += 2) {
    std::int64_t rest = length;
    for (const std::int64_t prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return length;
  }
}

/// Fills an axis from `length` to `padded`, in each of `blocks`; `inner` values lie at each of its places. The mirror
/// image of its end fades into that of its start, over the middle half.
template <class T>
void mirror_axis(T* values, std::int64_t blocks, std::int64_t length, std::int64_t padded, std::int64_t inner) {
  std::vector<T> shares(padded - length);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const double along =
        std::clamp(2 * (static_cast<double>(i) + 0.5) / static_cast<double>(shares.size()) - 0.5, 0.0, 1.0);
    shares[i] = static_cast<T>((1 - std::cos(std::numbers::pi * along)) / 2);
  }
  for (std::int64_t block = 0; block < blocks; ++block, values += padded * inner) {
    for (std::int64_t at = length; at < padded; ++at) {
      const T* of_end = values + *border_index(at, length, Border::mirror) * inner;
      const T* of_start = values + *border_index(at - padded, length, Border::mirror) * inner;
      const T share = shares[at - length];
      for (std::int64_t i = 0; i < inner; ++i) values[at * inner + i] = of_end[i] + share * (of_start[i] - of_end[i]);
    }
  }
}

/// Calls `body(row in the data, row in the padded array)`.
template <class Body>
void for_each_padded_row(Sides sides, Sides padded, Body body) {
  for (std::int64_t z = 0; z < sides.depth; ++z) {
    for (std::int64_t y = 0; y < sides.height; ++y)
      body((z * sides.height + y) * sides.width, (z * padded.height + y) * padded.width);
  }
}

/// With its centre at the corner.
template <class T>
void place_psf(const Weights& psf, Sides padded, std::span<T> to) {
  const auto wrapped = [&](std::int64_t at, std::int64_t Sides::* side) {
    return (at - psf.sides.*side / 2 + padded.*side) % padded.*side;
  };
  for (std::int64_t i = 0; i < std::ssize(psf.values); ++i) {
    const std::int64_t row = i / psf.sides.width;
    const std::int64_t z = wrapped(row / psf.sides.height, &Sides::depth);
    const std::int64_t y = wrapped(row % psf.sides.height, &Sides::height);
    to[(z * padded.height + y) * padded.width + wrapped(i % psf.sides.width, &Sides::width)] +=
        static_cast<T>(psf.values[i]);
  }
}

}  // namespace

Sides wiener_sides(Sides data, Sides psf, DeconvolutionBorder border) {
  for (const auto side : {&Sides::width, &Sides::height, &Sides::depth}) {
    if (border == DeconvolutionBorder::wrap || psf.*side == 1) continue;
    const std::int64_t padded = smooth_length(data.*side + std::max(kKernelsInPadding * psf.*side, kLeastPadding));
    // A mirror's own period needs no fading.
    data.*side = border == DeconvolutionBorder::mirror ? std::min(padded, 2 * data.*side - 2) : padded;
  }
  return data;
}

template <class T>
void wiener(const Blurred<T>& data, const Weights& psf, const DeconvolutionOptions& options, const Executor& executor) {
  const Sides sides = data.sides;
  const Sides padded = wiener_sides(sides, psf.sides, options.border);
  const RealArrayFft<T> fft({static_cast<std::size_t>(padded.depth), static_cast<std::size_t>(padded.height),
                             static_cast<std::size_t>(padded.width)});
  FftScratch scratch;
  Buffer<T> values(padded.depth * padded.height * padded.width, 0);
  Buffer<std::complex<T>> transfer(padded.depth * padded.height * (padded.width / 2 + 1));
  place_psf(psf, padded, values.span());
  fft.forward({values.data()}, {transfer.data()}, scratch, executor);

  std::ranges::fill(values, T{0});
  for_each_padded_row(sides, padded, [&](std::int64_t from, std::int64_t to) {
    std::ranges::transform(data.values.subspan(from, sides.width), &values[to],
                           [&](T value) { return std::isfinite(value) ? value : data.mean; });
  });
  if (options.border == DeconvolutionBorder::mirror) {
    mirror_axis(values.data(), sides.depth * padded.height, sides.width, padded.width, 1);
    mirror_axis(values.data(), sides.depth, sides.height, padded.height, padded.width);
    mirror_axis(values.data(), 1, sides.depth, padded.depth, padded.height * padded.width);
  }
  Buffer<std::complex<T>> spectrum(transfer.size());
  fft.forward({values.data()}, {spectrum.data()}, scratch, executor);

  const auto balance = static_cast<T>(options.balance);
  constexpr T kNoise = 16 * std::numeric_limits<T>::epsilon() * std::numeric_limits<T>::epsilon();
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    const T re = transfer[i].real();
    const T im = transfer[i].imag();
    const T power = re * re + im * im + balance;
    const T gain = power > kNoise ? 1 / power : 0;
    const std::complex<T> seen = spectrum[i];
    spectrum[i] = {gain * (seen.real() * re + seen.imag() * im), gain * (seen.imag() * re - seen.real() * im)};
  }
  transfer = {};
  fft.inverse({spectrum.data()}, {values.data()}, scratch, executor);
  for_each_padded_row(sides, padded, [&](std::int64_t to, std::int64_t from) {
    std::transform(&data.values[to], &data.values[to] + sides.width, &values[from], &data.values[to],
                   [](T given, T found) { return std::isfinite(given) ? found : given; });
  });
}

template void wiener(const Blurred<float>&, const Weights&, const DeconvolutionOptions&, const Executor&);
template void wiener(const Blurred<double>&, const Weights&, const DeconvolutionOptions&, const Executor&);

}  // namespace sigmill::volume
