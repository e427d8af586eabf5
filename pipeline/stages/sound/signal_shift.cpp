#include "pipeline/stages/sound/signal_shift.h"

#include <array>
#include <numbers>
#include <numeric>

#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

constexpr std::int64_t kShiftReach = 16;  // Of both interpolations, to each side.
using NearValues = std::array<double, 2 * kShiftReach + 1>;

/// Keeps the highest sum among the allowed lags, with its neighbours.
class HighestLag {
 public:
  explicit HighestLag(FrameRange allowed) : allowed_(allowed) {}

  void take(std::int64_t first, std::span<const float> sums) {
    held_.erase(held_.begin(), held_.end() - std::min(std::ssize(held_), 2 * kShiftReach));
    const std::int64_t start = first - std::ssize(held_);
    held_.insert(held_.end(), sums.begin(), sums.end());
    const std::int64_t begin = std::max(start + kShiftReach, allowed_.begin);
    const std::int64_t end = std::min(start + std::ssize(held_) - kShiftReach, allowed_.end);
    if (begin >= end) return;
    const auto highest = std::max_element(held_.begin() + (begin - start), held_.begin() + (end - start));
    if (*highest <= height_) return;
    height_ = *highest;
    lag_ = start + (highest - held_.begin());
    std::copy_n(highest - kShiftReach, near_.size(), near_.begin());
  }

  /// The peak of the band-limited curve through the sums, and its height.
  std::pair<double, double> refined() const {
    constexpr int kSteps = 100;
    std::pair<double, double> best{lag_, height_};
    for (int step = 1 - kSteps; step < kSteps; ++step) {
      const double lag = static_cast<double>(lag_ * kSteps + step) / kSteps;
      if (step == 0 || lag < static_cast<double>(allowed_.begin) || lag > static_cast<double>(allowed_.end - 1))
        continue;
      const double height = between(static_cast<double>(step) / kSteps);
      if (height > best.second) best = {lag, height};
    }
    return best;
  }

 private:
  /// A sinc under a Blackman window, whose weights sum to 1.
  double between(double offset) const {
    double sum = 0;
    double weights = 0;
    for (std::int64_t i = -kShiftReach; i <= kShiftReach; ++i) {
      const double angle = std::numbers::pi * (static_cast<double>(i) - offset);
      const double window =
          0.42 + 0.5 * std::cos(angle / (kShiftReach + 1)) + 0.08 * std::cos(2 * angle / (kShiftReach + 1));
      sum += near_[i + kShiftReach] * window * std::sin(angle) / angle;
      weights += window * std::sin(angle) / angle;
    }
    return sum / weights;
  }

  FrameRange allowed_;
  std::vector<float> held_;
  float height_ = -HUGE_VALF;
  std::int64_t lag_ = 0;
  NearValues near_{};
};

/// The weights of the samples around 0 for the cubic spline's value at `fraction`. The spline's coefficients are the
/// samples filtered by √3 · (√3 − 2)^|k| (Unser 1999, "Splines: a perfect fit for signal and image processing").
NearValues spline_weights(double fraction) {
  NearValues weights{};
  for (std::int64_t knot = -1; knot <= 2; ++knot) {
    const double away = std::abs(fraction - static_cast<double>(knot));
    const double basis = away < 1 ? 2.0 / 3 - away * away * (1 - away / 2) : std::pow(2 - away, 3) / 6;
    for (std::int64_t i = -kShiftReach; i <= kShiftReach; ++i)
      weights[i + kShiftReach] += basis * std::numbers::sqrt3 * std::pow(std::numbers::sqrt3 - 2, std::abs(i - knot));
  }
  return weights;
}

/// The rows of `range`, mirrored at the item's ends.
Buffer<double> mirrored_rows(const Spool& item, Range range) {
  const std::size_t channels = item.layout().channels;
  const std::int64_t length = *item.layout().length;
  Buffer<double> rows(range.size() * channels);
  for (std::int64_t row = range.begin, count = 0; row < range.end; row += count) {
    count = row >= 0 && row < length ? std::min(range.end, length) - row : 1;
    item.read(*border_index(row, length, Border::mirror),
              rows.span().subspan((row - range.begin) * channels, count * channels));
  }
  return rows;
}

template <class T>
void shift_rows(const Spool& item, double samples, Range rows, double fill, std::span<T> out) {
  const std::size_t channels = item.layout().channels;
  const auto whole = static_cast<std::int64_t>(std::ceil(samples));
  const double fraction = static_cast<double>(whole) - samples;
  const Range inside{std::max(rows.begin, whole),
                     std::min(rows.end, *item.layout().length + whole - (fraction > 0 ? 1 : 0))};
  std::ranges::fill(out, static_cast<T>(fill));
  if (inside.begin >= inside.end) return;
  out = out.subspan((inside.begin - rows.begin) * channels, inside.size() * channels);
  if (fraction == 0) return item.read(inside.begin - whole, out);
  const Buffer<double> source =
      mirrored_rows(item, {inside.begin - whole - kShiftReach, inside.end - whole + kShiftReach});
  const NearValues weights = spline_weights(fraction);
  Buffer<double> sums(out.size(), 0);
  constexpr std::size_t kCached = 1024;
  for (std::size_t first = 0; first < sums.size(); first += kCached) {
    for (std::size_t tap = 0; tap < weights.size(); ++tap) {
      for (std::size_t i = first; i < std::min(first + kCached, sums.size()); ++i)
        sums[i] += weights[tap] * source[i + tap * channels];
    }
  }
  const double* middle = &source[kShiftReach * channels];
  for (std::size_t i = 0; i < out.size(); ++i)
    out[i] =
        static_cast<T>(std::isfinite(sums[i]) ? sums[i] : (1 - fraction) * middle[i] + fraction * middle[i + channels]);
}

}  // namespace

SignalShift measure_signal_shift(const CentredSignal& moving, const CentredSignal& fixed, std::int64_t most,
                                 Emitter& out) {
  if (!moving.varies() || !fixed.varies()) return {NAN, 0};
  const FrameRange allowed{std::max(1 - moving.length(), -most), std::min(fixed.length(), most + 1)};
  HighestLag highest(allowed);
  correlate_stored(fixed.stored(), moving.stored(), 1, {allowed.begin - kShiftReach, allowed.end + kShiftReach},
                   spooled_stores(out), std::bind_front(&HighestLag::take, &highest), out.executor());
  const auto [lag, height] = highest.refined();
  const std::int64_t whole = std::llround(lag);
  const Range shared{std::max<std::int64_t>(whole, 0), std::min(fixed.length(), moving.length() + whole)};
  const double energies = fixed.energy(shared) * moving.energy({shared.begin - whole, shared.end - whole});
  return {lag, energies > 0 ? std::clamp(height / std::sqrt(energies), -1.0, 1.0) : 0};
}

void give_shifted(const std::shared_ptr<const Spool>& item, double samples, const Layout& output, double fill,
                  Emitter& out) {
  const std::int64_t length = *item->layout().length;
  const std::int64_t block = block_rows(output.row_bytes(), 0);
  for (std::int64_t row = 0; row < length; row += block) {
    const auto shift = [=, rows = Range{row, std::min(row + block, length)}, type = output.type](const Executor&) {
      Array shifted(type, rows.size(), 1, item->layout().channels);
      visit_float(type, [&]<class T>() { shift_rows(*item, samples, rows, fill, shifted.samples<T>()); });
      return Chunk(std::move(shifted));
    };
    out.defer(shift, 6 * kChunkBytes);
  }
}

}  // namespace sigmill
