// Our transforms against the better of MKL and FFTW_MEASURE, on one thread, out of place, with planning excluded.
// Convolution and planning are against FFTW alone.
#include <sigmill/filters/array_fft.h>
#include <sigmill/filters/fft.h>

#include <algorithm>
#include <complex>
#include <iostream>
#include <memory>
#include <numeric>
#include <string>

#include "fftw_peer.h"
#include "filters/fft/convolver.h"
#include "mkl_peer.h"
#include "tests/support/random.h"
#include "tests/support/versus.h"

namespace sigmill::test {
namespace {

template <class T>
[[gnu::always_inline]] inline void multiply_parts(T* __restrict x, const T* __restrict by, std::size_t size) {
  for (std::size_t i = 0; i < 2 * size; i += 2) {
    const T re = x[i] * by[i] - x[i + 1] * by[i + 1];
    x[i + 1] = x[i] * by[i + 1] + x[i + 1] * by[i];
    x[i] = re;
  }
}
WIDEST_VECTORS void multiply(float* x, const float* by, std::size_t size) { multiply_parts(x, by, size); }
WIDEST_VECTORS void multiply(double* x, const double* by, std::size_t size) { multiply_parts(x, by, size); }

/// Complex numbers to transform, and room for the result. A real transform reads the first half as its input.
template <class T>
struct Arrays {
  explicit Arrays(std::size_t count) : in(2 * count), out(2 * count) {}

  /// FFTW's planner overwrites the arrays, so this comes after it.
  void fill() { std::ranges::copy(random_values<T>(in.size(), 1), in.begin()); }

  Buffer<T> in;
  Buffer<T> out;
  FftScratch scratch;
};

template <class T>
std::span<std::complex<T>> as_complex(Buffer<T>& parts, std::size_t count) {
  return {reinterpret_cast<std::complex<T>*>(parts.data()), count};
}

/// The benchmarks in one precision.
template <class T>
class Benchmarks {
 public:
  Benchmarks(const std::string& program, const Mkl& mkl) : fftw_(program), mkl_(mkl) {
    for (const bool real : {false, true}) {
      const std::string kind = real ? "real" : "complex";
      for (int bits = 4; bits <= 21; ++bits)
        add(kind, power(bits), 0.9, [=, this] { return transform({1 << bits}, 1, real); });
      for (const int size : {400, 1000, 1920, 44100, 48000})
        add("smooth " + kind, std::to_string(size), 1, [=, this] { return transform({size}, 1, real); });
      for (const int size : {16, 64, 400, 512})
        add("4096 frames " + kind, std::to_string(size), 1, [=, this] { return transform({size}, 4096, real); });
      for (const std::vector<int>& shape : {std::vector{512, 512}, {1080, 1920}})
        add("2-D " + kind, spelled(shape), 1, [=, this] { return transform(shape, 1, real); });
      for (const std::vector<int>& shape : {std::vector{64, 512, 512}, {256, 256, 256}})
        add("3-D " + kind, spelled(shape), 1.3, [=, this] { return transform(shape, 1, real); });
    }
    for (const int size : {1009, 10007, 100'003, 1'000'003})
      add("prime", std::to_string(size), 0, [=, this] { return transform({size}, 1, false); });
    for (int bits = 8; bits <= 22; bits += 2)
      add("convolve", power(bits), 0, [=, this] { return convolve(1 << bits); });
    for (const int size : {64, 1000, 1009, 4096, 44100, 65536, 100'003, 1 << 20})
      add("plan", std::to_string(size), 1, [=] { return plan(size); });
  }

 private:
  static std::string power(int bits) { return "2^" + std::to_string(bits); }

  static std::string spelled(const std::vector<int>& shape) {
    std::string text;
    for (const int side : shape) text += (text.empty() ? "" : "x") + std::to_string(side);
    return text;
  }

  static void add(const std::string& work, const std::string& size, double target, std::function<Contestants()> setup) {
    add_benchmark("fft/" + work + "/" + Fftw<T>::type + "/" + size, "FFTW", target, std::move(setup));
  }

  /// The kernel is a unit impulse, so that the data neither overflows nor fades however often it is convolved.
  Contestants convolve(int size) const {
    const auto arrays = std::make_shared<Arrays<T>>(size);
    const auto forward = fftw_.plan({size}, 1, false, arrays->in.data(), arrays->out.data());
    const auto inverse = fftw_.plan({size}, 1, false, arrays->out.data(), arrays->in.data(), FFTW_BACKWARD);
    arrays->fill();
    const auto flat = std::make_shared<Buffer<T>>(arrays->in.size(), T{0});
    std::ranges::fill(as_complex(*flat, size), 1 / static_cast<T>(size));

    const fft::Convolver<T> convolver(size);
    const auto kernel = std::make_shared<fft::SplitBuffer<T>>(convolver.spectrum(std::vector<T>{1}));
    const auto x = std::make_shared<fft::SplitBuffer<T>>(size);
    std::copy_n(arrays->in.begin(), size, x->re());
    std::copy_n(arrays->in.begin() + size, size, x->im());
    return {[=] { convolver.convolve(x->re(), x->im(), *kernel); },
            [=] {
              forward();
              multiply(arrays->out.data(), flat->data(), size);
              inverse();
            }};
  }

  template <class Line, class Array, class In>
  static std::function<void()> ours(const std::vector<int>& shape, const std::shared_ptr<Arrays<T>>& arrays,
                                    std::span<const In> in, std::span<std::complex<T>> out) {
    if (shape.size() > 2) {
      const Array fft(std::vector<std::size_t>(shape.begin(), shape.end()));
      return [=] { fft.forward({in.data()}, {out.data()}, arrays->scratch); };
    }
    const Line fft(shape.back(), shape.size() == 2 ? shape.front() : 1);
    return [=] { fft.forward(in, out, arrays->scratch); };
  }

  Contestants transform(const std::vector<int>& shape, int frames, bool real) const {
    const std::size_t size = std::accumulate(shape.begin(), shape.end(), frames, std::multiplies{});
    const auto arrays = std::make_shared<Arrays<T>>(size);
    const auto out = as_complex(arrays->out, real ? size / shape.back() * (shape.back() / 2 + 1) : size);
    Contestants contestants{
        real ? ours<RealFft<T>, RealArrayFft<T>, T>(shape, arrays, {arrays->in.data(), size}, out)
             : ours<Fft<T>, ArrayFft<T>, std::complex<T>>(shape, arrays, as_complex(arrays->in, size), out),
        fftw_.plan(shape, frames, real, arrays->in.data(), arrays->out.data())};
    if (mkl_.is_loaded()) {
      contestants.rival = mkl_.plan(shape, frames, real, arrays->in.data(), arrays->out.data());
      contestants.rival_name = "MKL";
    }
    arrays->fill();
    expect_same_results(contestants, out);
    return contestants;
  }

  /// A peer that was set up wrongly might do less work.
  static void expect_same_results(const Contestants& contestants, std::span<std::complex<T>> out) {
    const auto checksum = [&](const std::function<void()>& work) {
      std::ranges::fill(out, T{0});
      work();
      double sum = 0;
      for (std::size_t i = 0; i < out.size(); ++i) sum += static_cast<double>(std::norm(out[i] + T(i % 7)) * T(i % 5));
      return sum;
    };
    const double expected = checksum(contestants.ours);
    for (const auto& peer : {contestants.peer, contestants.rival}) {
      if (peer && !(std::abs(checksum(peer) / expected - 1) < 1e-5)) throw Error("a peer's transform differs");
    }
  }

  /// Against FFTW_ESTIMATE, which by its second call remembers how it planned this size.
  static Contestants plan(int size) {
    const auto arrays = std::make_shared<Arrays<T>>(size);
    return {[=] { const Fft<T> transform(size); },
            [=] {
              Fftw<T>::destroy(Fftw<T>::complex(1, &size, 1, Fftw<T>::numbers(arrays->in.data()), nullptr, 1, 0,
                                                Fftw<T>::numbers(arrays->out.data()), nullptr, 1, 0, FFTW_FORWARD,
                                                FFTW_ESTIMATE));
            }};
  }

  Fftw<T> fftw_;
  const Mkl& mkl_;
};

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) try {
  const sigmill::test::Mkl mkl;
  std::cout << fftw_version << "; " << (mkl.is_loaded() ? mkl.describe() : "no MKL, since SIGMILL_MKL is unset")
            << '\n';
  const sigmill::test::Benchmarks<float> single(argv[0], mkl);
  const sigmill::test::Benchmarks<double> doubles(argv[0], mkl);
  return sigmill::test::run_benchmarks(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
