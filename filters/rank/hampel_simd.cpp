// A distance exceeds k × MAD just when more than half of the window's deviations, each times k, fall short of it. So
// one count over the window stands in for a second selection. A signal's long windows get their MAD from sorted
// stretches.
#include <algorithm>
#include <cmath>

#include "filters/rank/hampel.h"
#include "filters/rank/order.h"
#include "filters/rank/sorted_stretch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/hampel_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The window of sample i has its corner at padded[i]. Whole vectors are read and written.
void mark_spikes(const Hampel& filter, const double* padded, std::size_t pixel, std::size_t row, const double* medians,
                 std::size_t count, double* marks) {
  const hn::CappedTag<double, kAlignment / sizeof(double)> d;
  const auto one = hn::Set(d, 1);
  const auto factor = hn::Set(d, filter.threshold * kMadsPerSigma);
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto median = hn::LoadU(d, medians + i);
    const auto distance =
        hn::Abs(hn::Sub(hn::LoadU(d, padded + i + filter.height / 2 * row + filter.width / 2 * pixel), median));
    const auto far = hn::And(hn::Gt(distance, hn::Set(d, filter.floor)), hn::IsFinite(median));
    auto votes = hn::Zero(d);  // Those that fall short, less those that do not.
    for (std::size_t y = 0; y < filter.height && !hn::AllFalse(d, far); ++y) {
      for (std::size_t x = 0; x < filter.width; ++x) {
        const auto deviation = hn::Abs(hn::Sub(hn::LoadU(d, padded + i + y * row + x * pixel), median));
        const auto vote = hn::IfThenElse(hn::Lt(hn::Mul(factor, deviation), distance), one, hn::Neg(one));
        votes = hn::Add(votes, hn::IfThenZeroElse(hn::IsNaN(deviation), vote));
      }
    }
    hn::StoreU(hn::IfThenElseZero(far, votes), d, marks + i);
  }
}

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {
using namespace rank;
namespace {

/// From here on, sorting costs less than counting.
constexpr std::size_t kLongHampelWindow = 400;

template <class T>
std::uint64_t replace_by_mad(const Hampel& filter, std::span<const T> rows, ImageView<T> medians) {
  const std::size_t row = medians.width * medians.channels;
  SortedStretch<T> stretch({filter.height});
  Buffer<T> column(rows.size() / row);
  Buffer<T> middles(medians.height);
  Buffer<double> mads(medians.height, NAN);
  std::uint64_t spikes = 0;
  for (std::size_t x = 0; x < row; ++x) {
    for (std::size_t y = 0; y < column.size(); ++y) column[y] = rows[y * row + x];
    for (std::size_t y = 0; y < middles.size(); ++y) middles[y] = medians.row(y)[x];
    const bool kept = x % medians.channels == filter.kept_channel;
    if (!kept) stretch.deviations(column, middles, mads);
    for (std::size_t y = 0; y < middles.size(); ++y) {
      const T own = column[y + filter.height / 2];
      const double distance = std::abs(static_cast<double>(own) - static_cast<double>(middles[y]));
      const bool spike = !kept && distance > filter.floor && filter.threshold * kMadsPerSigma * mads[y] < distance;
      spikes += spike ? 1 : 0;
      medians.row(y)[x] = spike ? middles[y] : own;
    }
  }
  return spikes;
}

}  // namespace

template <class T>
std::uint64_t replace_spikes(const Hampel& filter, std::span<const T> rows, ImageView<T> medians) {
  if (filter.width == 1 && std::min(filter.height, 4 * medians.height) >= kLongHampelWindow) {
    return replace_by_mad(filter, rows, medians);
  }
  constexpr std::size_t kSpare = kAlignment / sizeof(double);
  const std::size_t channels = medians.channels;
  const std::size_t row = medians.width * channels;
  const std::size_t padded_row = row + (filter.width - 1) * channels;
  const std::size_t height = rows.size() / row;
  Buffer<double> padded(height * padded_row + kSpare, 0);
  if (filter.width == 1) std::ranges::copy(rows, padded.begin());
  for (std::size_t y = 0; y < height && filter.width > 1; ++y) {
    double* to = &padded[y * padded_row];
    std::ranges::copy(rows.subspan(y * row, row), to + filter.width / 2 * channels);
    for (std::size_t margin = 0; margin + 1 < filter.width; ++margin) {
      const std::size_t x = margin < filter.width / 2 ? margin : margin + medians.width;
      const auto source = border_index(static_cast<std::int64_t>(x - filter.width / 2), medians.width, filter.border);
      if (source) std::ranges::copy(rows.subspan(y * row + *source * channels, channels), to + x * channels);
    }
  }

  // Without side margins, all rows are one run.
  const std::size_t run = filter.width == 1 ? row * medians.height : row;
  Buffer<double> middles(run + kSpare, 0);
  Buffer<double> marks(run + kSpare);
  std::uint64_t spikes = 0;
  for (std::size_t y = 0; y < medians.height; y += run / row) {
    T* const out = medians.row(y);
    const T* const own = &rows[(y + filter.height / 2) * row];
    std::copy_n(out, run, middles.begin());
    SIGMILL_DISPATCH(mark_spikes)(filter, &padded[y * padded_row], channels, padded_row, middles.data(), run,
                                  marks.data());
    for (std::size_t i = filter.kept_channel.value_or(run); i < run; i += channels) marks[i] = 0;
    for (std::size_t i = 0; i < run; ++i) {
      spikes += marks[i] > 0 ? 1 : 0;
      out[i] = marks[i] > 0 ? out[i] : own[i];
    }
  }
  return spikes;
}

#define SIGMILL_INSTANTIATE_HAMPEL(T) \
  template std::uint64_t replace_spikes(const Hampel&, std::span<const T>, ImageView<T>);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_HAMPEL)

}  // namespace sigmill
#endif
