// The public kernels behind a C function, so that python_bench.py can time them in turns with the package, on the
// same arrays.
#include <sigmill/filters/convolution.h>
#include <sigmill/filters/median.h>

#include <chrono>
#include <string_view>

namespace {

template <class In, class Out, class Filter>
double seconds_of(const Filter& filter, const void* in, void* out, std::size_t side) {
  const auto start = std::chrono::steady_clock::now();
  filter.apply(sigmill::ImageView<const In>{static_cast<const In*>(in), side, side},
               sigmill::ImageView<Out>{static_cast<Out*>(out), side, side});
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <class T>
double time_kernel(std::string_view stage, std::size_t size, const void* in, void* out, std::size_t side) {
  if (stage == "median") return seconds_of<T, T>(sigmill::MedianFilter<T>(size, size), in, out, side);
  // The stage's window reaches 3 sigma on 8 bits, and else 4.
  const std::size_t window = 2 * size * (sizeof(T) == 1 ? 3 : 4) + 1;
  const auto sigma = static_cast<double>(size);
  return seconds_of<T, float>(stage == "mean" ? sigmill::ImageFilter::mean(size, size)
                                              : sigmill::ImageFilter::gaussian(window, window, sigma, sigma),
                              in, out, side);
}

}  // namespace

/// The seconds of one call on a square image of u8, u16 or f32, planning excluded. `size` is a Gaussian's sigma.
extern "C" double kernel_seconds(const char* stage, int size, int sample_bytes, const void* in, void* out, int side) {
  const auto time = sample_bytes == 1   ? time_kernel<std::uint8_t>
                    : sample_bytes == 2 ? time_kernel<std::uint16_t>
                                        : time_kernel<float>;
  return time(stage, size, in, out, side);
}
