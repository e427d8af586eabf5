#include "filters/fft/twiddles.h"

#include <bit>
#include <numbers>

namespace sigmill::fft {
namespace {

/// A larger table costs more in cache misses than factoring it costs in products. Chosen with fft_bench.
constexpr std::size_t kLargestFullTableBytes = std::size_t{64} * 1024;

/// The twiddles of `steps` vectors of `width` butterflies each. Lane l of step s is butterfly s · stride + l.
template <class T>
Buffer<T> tabulate(const UnitRoots<T>& roots, std::size_t radix, std::size_t steps, std::size_t stride,
                   std::size_t width) {
  Buffer<T> table(steps * (radix - 1) * 2 * width);
  T* entry = table.data();
  for (std::size_t step = 0; step < steps; ++step) {
    for (std::size_t leg = 1; leg < radix; ++leg, entry += 2 * width) {
      for (std::size_t lane = 0; lane < width; ++lane) {
        const std::complex<T> twiddle = roots[(step * stride + lane) * leg];
        entry[lane] = twiddle.real();
        entry[width + lane] = twiddle.imag();
      }
    }
  }
  return table;
}

}  // namespace

template <class T>
UnitRoots<T>::UnitRoots(std::size_t order) : fine_bits_(std::bit_width(order) / 2) {
  const Wide step = -2 * std::numbers::pi_v<Wide> / static_cast<Wide>(order);
  const auto root = [&](std::size_t power) { return std::polar(Wide{1}, step * static_cast<Wide>(power)); };
  // Sines are slow, so a long table is itself made of products, which cost a few of Wide's spare bits.
  const auto tabulate_roots = [&](std::size_t count, std::size_t apart) {
    constexpr std::size_t kRun = 32;
    std::vector<std::complex<Wide>> table(count);
    for (std::size_t i = 0; i < count; ++i) {
      table[i] = i < kRun || i % kRun == 0 ? root(i * apart) : product(table[i - i % kRun], table[i % kRun]);
    }
    return table;
  };
  const std::size_t fine_count = std::size_t{1} << fine_bits_;
  fine_ = tabulate_roots(fine_count, 1);
  coarse_ = tabulate_roots(divide_up(order, fine_count), fine_count);
}

template <class T>
Twiddles<T>::Twiddles(TwiddleForm table_form, std::size_t points, std::size_t radix, std::size_t lanes)
    : form(table_form) {
  const UnitRoots<T> roots(points);
  const std::size_t stride = form == TwiddleForm::shared ? 1 : lanes;
  const std::size_t steps = points / radix / stride;
  if (form != TwiddleForm::full) scalars = tabulate(roots, radix, steps, stride, 1);
  if (form != TwiddleForm::shared) {
    vectors = tabulate(roots, radix, form == TwiddleForm::full ? steps : 1, lanes, lanes);
  }
  if (radix > 7 && radix % 2 == 1) {
    for (std::size_t power = 0; power < radix; ++power) circle.push_back(roots[power * (points / radix)]);
  }
}

template <class T>
bool Twiddles<T>::fits_in_full(std::size_t points) {
  return points * 2 * sizeof(T) <= kLargestFullTableBytes;
}

template <class T>
Twiddles<T> Twiddles<T>::for_neighbours(std::size_t points, std::size_t radix, std::size_t lanes) {
  return {lanes == 1 || fits_in_full(points) ? TwiddleForm::full : TwiddleForm::factored, points, radix, lanes};
}

template <class T>
void tabulate_twiddles(const UnitRoots<T>& roots, std::size_t count, std::span<const std::size_t> factors,
                       std::size_t lanes, T* table) {
  for (std::size_t group = 0; group < divide_up(count, lanes); ++group) {
    const std::size_t first = start_of_group(group, lanes, count);
    for (const std::size_t factor : factors) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::complex<T> turn = roots[(first + point_in_lane<T>(lane, lanes)) * factor];
        table[lane] = turn.real();
        table[lanes + lane] = turn.imag();
      }
      table += 2 * lanes;
    }
  }
}

template void tabulate_twiddles(const UnitRoots<float>&, std::size_t, std::span<const std::size_t>, std::size_t,
                                float*);
template void tabulate_twiddles(const UnitRoots<double>&, std::size_t, std::span<const std::size_t>, std::size_t,
                                double*);
template class UnitRoots<float>;
template class UnitRoots<double>;
template struct Twiddles<float>;
template struct Twiddles<double>;

}  // namespace sigmill::fft
