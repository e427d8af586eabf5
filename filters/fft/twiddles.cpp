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

template <class T>
Buffer<T> packed_twiddles(std::size_t radix, std::size_t steps, std::size_t width, bool doubled) {
  Buffer<T> table(2 * (radix - 1) * steps * (doubled ? 2 : 1));
  const UnitRoots<T> roots(radix * steps);
  // Only the first run is taken root by root. The others are that one turned, in a fraction of the time.
  constexpr std::size_t kExactSteps = 256;
  const std::size_t run = doubled ? steps : std::min(steps, kExactSteps);
  T* entry = table.data();
  for (std::size_t step = 0; step < run; step += width) {
    for (std::size_t leg = 1; leg < radix; ++leg, entry += (doubled ? 4 : 2) * width) {
      for (std::size_t lane = 0; lane < width; ++lane) {
        const std::complex<T> turn = roots[(step + lane) * leg];
        entry[2 * lane] = turn.real();
        entry[2 * lane + 1] = doubled ? turn.real() : turn.imag();
        if (doubled) entry[2 * (width + lane)] = entry[2 * (width + lane) + 1] = turn.imag();
      }
    }
  }
  const std::size_t pitch = 2 * width * (radix - 1);
  for (std::size_t first = run; first < steps; first += run) {
    const std::size_t values = std::min(run, steps - first) / width * pitch;
    for (std::size_t leg = 1; leg < radix; ++leg) {
      const std::complex<T> turn = roots[first * leg];
      for (std::size_t vector = 2 * width * (leg - 1); vector < values; vector += pitch) {
        for (std::size_t at = vector; at < vector + 2 * width; at += 2) {
          const std::complex<T> known(table[at], table[at + 1]);
          entry[at] = known.real() * turn.real() - known.imag() * turn.imag();
          entry[at + 1] = known.real() * turn.imag() + known.imag() * turn.real();
        }
      }
    }
    entry += values;
  }
  return table;
}

template <class T>
Buffer<T> untangling_factors(std::size_t points, std::size_t first, std::size_t count) {
  const UnitRoots<T> roots(points);
  Buffer<T> factors(2 * count);
  for (std::size_t k = 0; k < count; ++k) {
    const auto root = roots.wide(first + k);
    factors[2 * k] = static_cast<T>((1 + root.imag()) / 2);
    factors[2 * k + 1] = static_cast<T>(-root.real() / 2);
  }
  return factors;
}

template Buffer<float> packed_twiddles(std::size_t, std::size_t, std::size_t, bool);
template Buffer<double> packed_twiddles(std::size_t, std::size_t, std::size_t, bool);
template Buffer<float> untangling_factors(std::size_t, std::size_t, std::size_t);
template Buffer<double> untangling_factors(std::size_t, std::size_t, std::size_t);
template void tabulate_twiddles(const UnitRoots<float>&, std::size_t, std::span<const std::size_t>, std::size_t,
                                float*);
template void tabulate_twiddles(const UnitRoots<double>&, std::size_t, std::span<const std::size_t>, std::size_t,
                                double*);
template class UnitRoots<float>;
template class UnitRoots<double>;
template struct Twiddles<float>;
template struct Twiddles<double>;

}  // namespace sigmill::fft
