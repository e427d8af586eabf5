// FFTW's transforms in either precision, and correlation by them. Plans are FFTW_ESTIMATE, on one thread.
#pragma once

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <limits>

#include "io/data/text.h"
#include "pipeline/verify/protocol/protocol.h"

namespace sigmill::reference {

/// "FFTW 3.3.10-sse2-avx".
inline std::string fftw_name() { return "FFTW " + std::string(fftw_version).substr(std::string_view("fftw-").size()); }

template <class T>
struct Fftw;

template <>
struct Fftw<double> {
  using Complex = fftw_complex;
  using Plan = fftw_plan_s;
  static constexpr auto plan_complex = fftw_plan_dft_2d;
  static constexpr auto plan_real = fftw_plan_dft_r2c_2d;
  static constexpr auto plan_back = fftw_plan_dft_c2r_2d;
  static constexpr auto execute = fftw_execute;
  static constexpr auto destroy = fftw_destroy_plan;
};

template <>
struct Fftw<float> {
  using Complex = fftwf_complex;
  using Plan = fftwf_plan_s;
  static constexpr auto plan_complex = fftwf_plan_dft_2d;
  static constexpr auto plan_real = fftwf_plan_dft_r2c_2d;
  static constexpr auto plan_back = fftwf_plan_dft_c2r_2d;
  static constexpr auto execute = fftwf_execute;
  static constexpr auto destroy = fftwf_destroy_plan;
};

/// A transform with its own arrays. A real one turns `reals` into the first width / 2 + 1 `bins` of each row, and a
/// complex one works on `bins` in place.
template <class T>
class Fourier {
 public:
  Fourier(std::size_t width, std::size_t height, bool real)
      : reals(real ? width * height : 0),
        bins((real ? width / 2 + 1 : width) * height),
        width_(side(width)),
        height_(side(height)),
        forward_(real ? Fftw<T>::plan_real(height_, width_, reals.data(), raw(), FFTW_ESTIMATE)
                      : Fftw<T>::plan_complex(height_, width_, raw(), raw(), FFTW_FORWARD, FFTW_ESTIMATE),
                 Fftw<T>::destroy) {}

  void forward() { Fftw<T>::execute(forward_.get()); }

  /// From `bins` to `reals`, unscaled.
  void back() {
    if (!back_) back_.reset(Fftw<T>::plan_back(height_, width_, raw(), reals.data(), FFTW_ESTIMATE));
    Fftw<T>::execute(back_.get());
  }

  Buffer<T> reals;
  Buffer<std::complex<T>> bins;

 private:
  using Plan = std::unique_ptr<typename Fftw<T>::Plan, void (*)(typename Fftw<T>::Plan*)>;

  static int side(std::size_t length) {
    if (length > std::numeric_limits<int>::max()) fail("FFTW takes fewer than 2^31 points; compare a part of the file");
    return static_cast<int>(length);
  }
  auto* raw() { return reinterpret_cast<typename Fftw<T>::Complex*>(bins.data()); }

  int width_;
  int height_;
  Plan forward_;
  Plan back_{nullptr, Fftw<T>::destroy};
};

/// Overlap-save for out[i] = Σ over k and j of kernels[k][j] × input k's sample i + j. The kernels have one length.
/// `fill(k, first, span)` gives input k from `first` on, and `take(first, span)` gets the outputs in order.
template <class T, class Fill, class Take>
void correlate_by_fftw(const std::vector<std::vector<double>>& kernels, std::size_t outputs, Fill fill, Take take) {
  constexpr std::size_t kShortestBlock = 2048;
  const std::size_t margin = kernels.front().size() - 1;
  const std::size_t size = std::bit_ceil(std::min(std::max(4 * margin, kShortestBlock), outputs + margin));
  Fourier<T> fourier(size, 1, true);
  std::vector<std::vector<std::complex<T>>> spectra;
  for (const std::vector<double>& kernel : kernels) {
    std::ranges::fill(fourier.reals, T{0});
    for (std::size_t j = 0; j <= margin; ++j) fourier.reals[j] = static_cast<T>(kernel[j] / static_cast<double>(size));
    fourier.forward();
    spectra.emplace_back(fourier.bins.begin(), fourier.bins.end());
  }
  std::vector<std::complex<T>> sum(fourier.bins.size());
  for (std::size_t first = 0; first < outputs; first += size - margin) {
    const std::size_t count = std::min(size - margin, outputs - first);
    std::ranges::fill(sum, T{0});
    for (std::size_t k = 0; k < kernels.size(); ++k) {
      fill(k, first, fourier.reals.span().first(count + margin));
      std::ranges::fill(fourier.reals.span().subspan(count + margin), T{0});
      fourier.forward();
      for (std::size_t i = 0; i < sum.size(); ++i) {
        // a × conj(b), spelled out because std::complex's product checks for NaN and would not be vectorised.
        const std::complex<T>& a = fourier.bins[i];
        const std::complex<T>& b = spectra[k][i];
        sum[i] += std::complex<T>(a.real() * b.real() + a.imag() * b.imag(), a.imag() * b.real() - a.real() * b.imag());
      }
    }
    std::ranges::copy(sum, fourier.bins.begin());
    fourier.back();
    take(first, fourier.reals.span().first(count));
  }
}

/// Times `work.operator()<T>()` in the precision that sigmill used, and adds that to the answer. The last call is in
/// double precision, so the values that it leaves are the better ones.
template <class Work>
void time_fftw(const Request& request, Answer& answer, Work work) {
  const auto in_float = [&] { return seconds_taken([&] { work.template operator()<float>(); }); };
  const auto in_double = [&] { return seconds_taken([&] { work.template operator()<double>(); }); };
  answer.seconds += request.single ? best_seconds(in_float) : best_seconds(in_double);
  if (request.single) in_double();
  answer.name = fftw_name();
  answer.timed = fmt::format("{} precision, with FFTW_ESTIMATE plans", request.single ? "single" : "double");
}

}  // namespace sigmill::reference
