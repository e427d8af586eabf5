// Our transforms against FFTW_MEASURE on one thread, with planning excluded. FFTW gets its own layout (interleaved and
// out of place), and keeps its wisdom beside this program, so only the first run waits for its planner.
#include <fftw3.h>
#include <sigmill/filters/fft.h>

#include <algorithm>
#include <complex>
#include <memory>
#include <string>

#include "filters/fft/convolver.h"
#include "tests/support/random.h"
#include "tests/support/versus.h"

namespace sigmill::test {
namespace {

template <class T>
struct Fftw;

template <>
struct Fftw<float> {
  static constexpr auto complex = fftwf_plan_many_dft;
  static constexpr auto real = fftwf_plan_many_dft_r2c;
  static constexpr auto execute = fftwf_execute;
  static constexpr auto destroy = fftwf_destroy_plan;
  static constexpr auto load_wisdom = fftwf_import_wisdom_from_filename;
  static constexpr auto save_wisdom = fftwf_export_wisdom_to_filename;
  static constexpr const char* version = fftwf_version;
  static constexpr const char* type = "float";
};

template <>
struct Fftw<double> {
  static constexpr auto complex = fftw_plan_many_dft;
  static constexpr auto real = fftw_plan_many_dft_r2c;
  static constexpr auto execute = fftw_execute;
  static constexpr auto destroy = fftw_destroy_plan;
  static constexpr auto load_wisdom = fftw_import_wisdom_from_filename;
  static constexpr auto save_wisdom = fftw_export_wisdom_to_filename;
  static constexpr const char* version = fftw_version;
  static constexpr const char* type = "double";
};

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

/// Frames of complex numbers to transform, and room for the result. A real transform reads the first half as its input.
template <class T>
struct Arrays {
  Arrays(int points, int frame_count) : size(points), frames(frame_count), in(2 * values()), out(2 * values()) {}

  std::size_t values() const { return static_cast<std::size_t>(size) * frames; }

  /// Planning overwrites the arrays, so this comes after it.
  void fill() { std::ranges::copy(random_values<T>(in.size(), 1), in.begin()); }

  int size;
  int frames;
  Buffer<T> in;
  Buffer<T> out;
};

template <class T>
auto* as_fftw(Buffer<T>& parts) {
  return reinterpret_cast<T(*)[2]>(parts.data());
}

template <class T>
std::span<std::complex<T>> as_complex(Buffer<T>& parts, std::size_t count) {
  return {reinterpret_cast<std::complex<T>*>(parts.data()), count};
}

/// The benchmarks in one precision.
template <class T>
class Benchmarks {
 public:
  explicit Benchmarks(const std::string& program) : wisdom_(program + "." + Fftw<T>::type + ".wisdom") {
    Fftw<T>::load_wisdom(wisdom_.c_str());
    // FFTW's planner takes minutes over the largest sizes, so every other power of two stands for them all.
    for (int bits = 8; bits <= 22; bits += 2)
      add("convolve", power(bits), 2, [=, this] { return convolve(1 << bits); });
    for (int bits = 6; bits <= 22; bits += 2) add("complex", power(bits), 1, [=, this] { return complex(1 << bits); });
    for (int bits = 6; bits <= 22; bits += 2) add("real", power(bits), 1, [=, this] { return real(1 << bits, 1); });
    for (const int size : {1000, 1920, 44100, 48000, 1'000'000})
      add("smooth", std::to_string(size), 1, [=, this] { return complex(size); });
    for (const int size : {1009, 10007, 100'003, 1'000'003})
      add("prime", std::to_string(size), 0, [=, this] { return complex(size); });
    for (const auto& [width, height] : {std::array{512, 512}, {2048, 2048}, {1920, 1080}}) {
      add("2-D", std::to_string(width) + "x" + std::to_string(height), 2,
          [this, w = width, h = height] { return complex(w, h); });
    }
    for (const int size : {512, 2048})
      add("4096 real frames", std::to_string(size), 2, [=, this] { return real(size, 4096); });
    for (const int size : {64, 1000, 1009, 4096, 44100, 65536, 100'003, 1 << 20})
      add("plan", std::to_string(size), 1, [=] { return plan(size); });
  }

 private:
  static std::string power(int bits) { return "2^" + std::to_string(bits); }

  static void add(const std::string& work, const std::string& size, double target, std::function<Contestants()> setup) {
    add_benchmark("fft/" + work + "/" + Fftw<T>::type + "/" + size, Fftw<T>::version, target, std::move(setup));
  }

  /// A function that executes the plan, and owns it.
  template <class Plan>
  auto adopt(Plan* plan) const {
    Fftw<T>::save_wisdom(wisdom_.c_str());
    return [owner = std::shared_ptr<Plan>(plan, Fftw<T>::destroy)] { Fftw<T>::execute(owner.get()); };
  }

  auto plan_complex(int width, Buffer<T>& in, Buffer<T>& out, int sign, int height = 1) const {
    const int shape[] = {height, width};
    return adopt(
        Fftw<T>::complex(2, shape, 1, as_fftw(in), nullptr, 1, 0, as_fftw(out), nullptr, 1, 0, sign, FFTW_MEASURE));
  }

  /// The kernel is a unit impulse, so that the data neither overflows nor fades however often it is convolved.
  Contestants convolve(int size) const {
    const auto arrays = std::make_shared<Arrays<T>>(size, 1);
    const auto forward = plan_complex(size, arrays->in, arrays->out, FFTW_FORWARD);
    const auto inverse = plan_complex(size, arrays->out, arrays->in, FFTW_BACKWARD);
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

  Contestants complex(int width, int height = 1) const {
    const auto arrays = std::make_shared<Arrays<T>>(width, height);
    const auto peer = plan_complex(width, arrays->in, arrays->out, FFTW_FORWARD, height);
    arrays->fill();
    const Fft<T> transform(width, height);
    const auto scratch = std::make_shared<FftScratch>();
    const std::size_t size = arrays->values();
    return {[=] { transform.forward(as_complex(arrays->in, size), as_complex(arrays->out, size), *scratch); }, peer};
  }

  /// Against FFTW_ESTIMATE, which by its second call remembers how it planned this size.
  static Contestants plan(int size) {
    const auto arrays = std::make_shared<Arrays<T>>(size, 1);
    return {[=] { const Fft<T> transform(size); },
            [=] {
              Fftw<T>::destroy(Fftw<T>::complex(1, &size, 1, as_fftw(arrays->in), nullptr, 1, 0, as_fftw(arrays->out),
                                                nullptr, 1, 0, FFTW_FORWARD, FFTW_ESTIMATE));
            }};
  }

  Contestants real(int size, int frames) const {
    const auto arrays = std::make_shared<Arrays<T>>(size, frames);
    const auto peer = adopt(Fftw<T>::real(1, &size, frames, arrays->in.data(), nullptr, 1, size, as_fftw(arrays->out),
                                          nullptr, 1, size / 2 + 1, FFTW_MEASURE));
    arrays->fill();
    const RealFft<T> transform(size);
    const auto scratch = std::make_shared<FftScratch>();
    const auto bins = as_complex(arrays->out, transform.bins() * frames);
    return {[=] { transform.forward({arrays->in.data(), arrays->values()}, bins, *scratch); }, peer};
  }

  std::string wisdom_;
};

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  const sigmill::test::Benchmarks<float> single(argv[0]);
  const sigmill::test::Benchmarks<double> doubles(argv[0]);
  return sigmill::test::run_benchmarks(argc, argv);
}
