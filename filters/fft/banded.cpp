#include "filters/fft/banded.h"

#include <algorithm>

#include "filters/core/stream_copy.h"

namespace sigmill::fft {
namespace {

// Chosen with fft_bench.
constexpr std::size_t kBandedFromBytes = std::size_t{2} << 20;
constexpr std::size_t kLargestBandBytes = std::size_t{512} << 10;
constexpr std::size_t kFewestBands = 128;  // For the widest butterfly to pay.
constexpr std::size_t kStreamedBandsFromBytes = std::size_t{8} << 20;

}  // namespace

template <class T>
auto Banded<T>::make(std::size_t width, std::size_t height) -> std::unique_ptr<const Banded> {
  const std::size_t row_bytes = 2 * width * sizeof(T);
  if (height * row_bytes < kBandedFromBytes) return nullptr;
  for (const std::size_t radix : {16, 8, 4}) {
    const std::size_t fewest = radix == 16 ? kFewestBands : 2;
    if (height % radix != 0 || height / radix < fewest || radix * row_bytes > kLargestBandBytes) continue;
    const Factorization<T> rest = plan_columns<T>(height / radix, width);
    if (rest.cost != kImpossible) return std::make_unique<Banded>(rest, width, radix);
  }
  return nullptr;
}

template <class T>
Banded<T>::Banded(const Factorization<T>& rest, std::size_t width, std::size_t radix)
    : width_(width),
      bands_(rest.points),
      pitch_(odd_lines<T>(2 * width)),
      first_(lane_kernels_of(*rest.kernels, radix)),
      twiddles_(TwiddleForm::shared, bands_ * radix, radix, rest.kernels->lanes),
      rest_(rest, width * radix) {}

template <class T>
std::size_t Banded<T>::scratch_values(const ComplexLine<T>& line) const {
  return std::max(first_.radix * pitch_ + line.scratch_values(), rest_.scratch_values());
}

template <class T>
void Banded<T>::run(const ComplexLine<T>& line, const T* in, T* out, Twist<T> twist, Workspace<T> work) const {
  const std::size_t radix = first_.radix;
  const std::size_t row = 2 * width_;
  const std::size_t bytes = bands_ * radix * row * sizeof(T);
  const bool streams = bytes >= kStreamedBandsFromBytes;
  share_out(bands_, bytes, scratch_values(line), work, [&](std::size_t from, std::size_t to, T* rows) {
    const Executor serial;
    for (std::size_t band = from; band < to; ++band) {
      const T* twiddles = twiddles_.scalars.data() + 2 * band * (radix - 1);
      first_.divide_rows(in + band * row, bands_ * row, width_, twiddles, twist.sign, rows, pitch_);
      for (std::size_t k = 0; k < radix; ++k) {
        T* cached = rows + k * pitch_;
        T* result = out + (band * radix + k) * row;
        line.run_one(cached, streams ? cached : result, {}, {rows + radix * pitch_, serial});
        if (streams) stream_copy(std::as_bytes(std::span(cached, row)), reinterpret_cast<std::byte*>(result));
      }
    }
    if (streams) finish_streaming();
  });
  rest_.transform(out, 1, twist, out, work);
}

template class Banded<float>;
template class Banded<double>;

}  // namespace sigmill::fft
