// Both passes are weighted sums of whole vectors. The first works down strips of columns, and leaves its band of rows
// transposed, so that the second finds a column's rows side by side and needs no sum across lanes.
#include <algorithm>

#include "filters/resize/regrid.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/resize/regrid_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace {

/// The samples across a strip: eight vectors of floats with AVX2, which hide the latency of their sums.
constexpr std::size_t kStrip = 64;

/// to[i] = Σ weights[tap] × from[tap × stride + i], for i below kCount.
template <std::size_t kCount, class T>
HWY_INLINE void weigh(const T* from, std::size_t stride, const T* weights, std::int64_t taps, T* to) {
  const hn::CappedTag<T, kCount> d;
  constexpr std::size_t kLanes = hn::MaxLanes(decltype(d)());
  constexpr std::size_t kVectors = HWY_MIN(kCount / kLanes, 8);
  for (std::size_t first = 0; first < kCount; first += kVectors * kLanes) {
    hn::Vec<decltype(d)> sums[kVectors];
    SIGMILL_UNROLL
    for (auto& sum : sums) sum = hn::Zero(d);
    for (std::int64_t tap = 0; tap < taps; ++tap) {
      const auto weight = hn::Set(d, weights[tap]);
      SIGMILL_UNROLL
      for (std::size_t i = 0; i < kVectors; ++i) {
        sums[i] = hn::MulAdd(weight, hn::Load(d, from + tap * stride + first + i * kLanes), sums[i]);
      }
    }
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kVectors; ++i) hn::Store(sums[i], d, to + first + i * kLanes);
  }
}

template <class T>
void transpose_into(const T* from, std::size_t from_stride, std::size_t rows, std::size_t columns, T* to,
                    std::size_t to_stride) {
  const hn::CappedTag<T, kRegridBand> d;
  constexpr std::size_t kLanes = hn::MaxLanes(decltype(d)());
  for (std::size_t y = 0; y < rows; y += kLanes) {
    for (std::size_t x = 0; x < columns; x += kLanes) {
      if (y + kLanes <= rows && x + kLanes <= columns) {
        hn::Vec<decltype(d)> square[kLanes];
        SIGMILL_UNROLL
        for (std::size_t i = 0; i < kLanes; ++i) square[i] = hn::LoadU(d, from + (y + i) * from_stride + x);
        transpose(d, square);
        SIGMILL_UNROLL
        for (std::size_t i = 0; i < kLanes; ++i) hn::StoreU(square[i], d, to + (x + i) * to_stride + y);
        continue;
      }
      for (std::size_t row = y; row < std::min(y + kLanes, rows); ++row) {
        for (std::size_t column = x; column < std::min(x + kLanes, columns); ++column) {
          to[column * to_stride + row] = from[row * from_stride + column];
        }
      }
    }
  }
}

template <class In, class T>
HWY_INLINE void load_strip(const In* from, std::size_t count, T* to) {
  if (count < kStrip) return void(std::fill(std::copy_n(from, count, to), to + kStrip, T{}));
  const hn::CappedTag<T, kStrip> d;
  constexpr std::size_t kLanes = hn::MaxLanes(decltype(d)());
  for (std::size_t i = 0; i < kStrip; i += kLanes) {
    if constexpr (std::is_same_v<In, T>) {
      hn::Store(hn::LoadU(d, from + i), d, to + i);
    } else {
      const hn::Rebind<std::int32_t, decltype(d)> whole;
      const auto values = hn::PromoteTo(whole, hn::LoadU(hn::Rebind<In, decltype(d)>(), from + i));
      if constexpr (sizeof(T) == 4) {
        hn::Store(hn::ConvertTo(d, values), d, to + i);
      } else {
        hn::Store(hn::PromoteTo(d, values), d, to + i);
      }
    }
  }
}

template <class In, class T>
void regrid_bands(RowView<In> in, std::int64_t first_row, const GridTaps<T>& down, const GridTaps<T>& across,
                  ImageView<T> out) {
  const std::size_t channels = in.channels;
  const std::size_t samples = in.width * channels;
  Buffer<T> strip(in.rows.size() * kStrip);
  Buffer<T> tile(kRegridBand * kStrip, 0);
  Buffer<T> columns(round_up(samples, kStrip) * kRegridBand);
  Buffer<T> results(kStrip * channels * kRegridBand);
  for (std::size_t top = 0; top < out.height; top += kRegridBand) {
    const std::size_t height = std::min(kRegridBand, out.height - top);
    const TapWindow source = down.hull(top, height);
    const In* const* rows = &in.rows[source.first - first_row];
    for (std::size_t left = 0; left < samples; left += kStrip) {
      const std::size_t ahead = std::min(left + 2 * kStrip, samples - 1);
      for (std::int64_t y = 0; y < source.count; ++y) {
        __builtin_prefetch(rows[y] + ahead);
        load_strip(rows[y] + left, std::min(kStrip, samples - left), &strip[y * kStrip]);
      }
      for (std::size_t y = 0; y < height; ++y) {
        const TapWindow& window = down.windows[top + y];
        weigh<kStrip>(&strip[(window.first - source.first) * kStrip], kStrip, &down.weights[window.offset],
                      window.count, &tile[y * kStrip]);
      }
      transpose_into(tile.data(), kStrip, kRegridBand, kStrip, &columns[left * kRegridBand], kRegridBand);
    }
    for (std::size_t left = 0; left < out.width; left += kStrip) {
      const std::size_t width = std::min(kStrip, out.width - left);
      for (std::size_t x = 0; x < width; ++x) {
        const TapWindow& window = across.windows[left + x];
        for (std::size_t channel = 0; channel < channels; ++channel) {
          weigh<kRegridBand>(&columns[(window.first * channels + channel) * kRegridBand], channels * kRegridBand,
                             &across.weights[window.offset], window.count,
                             &results[(x * channels + channel) * kRegridBand]);
        }
      }
      transpose_into(results.data(), kRegridBand, width * channels, height, out.row(top) + left * channels,
                     out.row(1) - out.row(0));
    }
  }
}

}  // namespace
}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class In, class T>
void regrid(RowView<In> in, std::int64_t first_row, const GridTaps<T>& down, const GridTaps<T>& across,
            ImageView<T> out) {
  SIGMILL_DISPATCH(regrid_bands<In, T>)(in, first_row, down, across, out);
}

#define SIGMILL_REGRID(In, T) \
  template void regrid(RowView<In>, std::int64_t, const GridTaps<T>&, const GridTaps<T>&, ImageView<T>);
#define SIGMILL_REGRID_TO(T) SIGMILL_REGRID(std::uint8_t, T) SIGMILL_REGRID(std::uint16_t, T) SIGMILL_REGRID(T, T)
SIGMILL_REGRID_TO(float)
SIGMILL_REGRID_TO(double)

}  // namespace sigmill
#endif
