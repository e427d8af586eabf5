// As for images, one count over the window stands in for the selection of its median absolute deviation.
#include "filters/rank/hampel.h"
#include "filters/volume/median.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/volume/spikes_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::volume::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The window of sample i starts at place i of each of `rows`. Whole vectors are read, and `medians` is replaced by
/// votes, of which a spike has more than 0.
void vote_on_spikes(const SpikeRules& rules, std::span<const double* const> rows, const double* own,
                    std::size_t channels, std::size_t count, double* medians) {
  const hn::CappedTag<double, kAlignment / sizeof(double)> d;
  const auto one = hn::Set(d, 1);
  const auto factor = hn::Set(d, rules.threshold * kMadsPerSigma);
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto median = hn::LoadU(d, medians + i);
    const auto distance = hn::Abs(hn::Sub(hn::LoadU(d, own + i), median));
    const auto far = hn::And(hn::Gt(distance, hn::Set(d, rules.floor)), hn::IsFinite(median));
    auto votes = hn::Zero(d);
    for (const double* row : rows.first(hn::AllFalse(d, far) ? 0 : rows.size())) {
      auto of_row = hn::Zero(d);
      for (std::int64_t x = 0; x < rules.window.width; ++x) {
        const auto deviation = hn::Abs(hn::Sub(hn::LoadU(d, row + i + x * channels), median));
        const auto vote = hn::IfThenElse(hn::Lt(hn::Mul(factor, deviation), distance), one, hn::Neg(one));
        of_row = hn::Add(of_row, hn::IfThenZeroElse(hn::IsNaN(deviation), vote));
      }
      votes = hn::Add(votes, of_row);
    }
    hn::StoreU(hn::IfThenElseZero(far, votes), d, medians + i);
  }
}

}  // namespace sigmill::volume::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::volume {
namespace {

template <class T>
std::uint64_t replace_in_plane(const SpikeRules& rules, const Slab& in, const Piece& medians, std::int64_t z) {
  constexpr std::size_t kSpare = kAlignment / sizeof(double);
  const auto [width, height, depth] = rules.window;
  const Interval pixels = Interval{0, in.shape().sides.width}.windows(width, width / 2);
  const std::size_t count = medians.row_samples();
  const std::size_t pitch = odd_lines<double>(pixels.size() * medians.channels + kSpare);
  Buffer<double> ring(height * depth * pitch, 0);
  std::vector<const double*> rows(height * depth);
  for (std::size_t row = 0; row < rows.size(); ++row) rows[row] = &ring[row * pitch];
  Buffer<double> votes(count + kSpare, 0);
  std::uint64_t spikes = 0;
  for (std::int64_t y = medians.rows.begin, next = y; y < medians.rows.end; ++y) {
    for (; next < y + height; ++next) {
      for (std::int64_t k = 0; k < depth; ++k)
        in.read(z + k - depth / 2, next - height / 2, pixels, &ring[(next % height * depth + k) * pitch]);
    }
    T* out = medians.row<T>(z, y);
    std::copy_n(out, count, votes.begin());
    const double* middle = rows[(y + height / 2) % height * depth + depth / 2] + width / 2 * medians.channels;
    SIGMILL_DISPATCH(vote_on_spikes)(rules, rows, middle, medians.channels, count, votes.data());
    for (std::size_t i = rules.kept_channel.value_or(count); i < count; i += medians.channels) votes[i] = 0;
    const T* own = in.row<T>(z, y);
    for (std::size_t i = 0; i < count; ++i) {
      spikes += votes[i] > 0 ? 1 : 0;
      out[i] = votes[i] > 0 ? out[i] : own[i];
    }
  }
  return spikes;
}

}  // namespace

std::uint64_t replace_volume_spikes(const SpikeRules& rules, const Slab& in, const Piece& medians) {
  std::uint64_t spikes = 0;
  for (std::int64_t z = medians.planes.begin; z < medians.planes.end; ++z)
    spikes += visit_real(in.shape().type, [&]<class T>() { return replace_in_plane<T>(rules, in, medians, z); });
  return spikes;
}

}  // namespace sigmill::volume
#endif
