#include "filters/resample/spectral_step.h"

#include <sigmill/filters/fft.h>

#include <array>
#include <cmath>
#include <numeric>

#include "filters/convolution/kaiser.h"

namespace sigmill {
namespace {

constexpr double kStopBandDecibels = 122;
constexpr std::size_t kWidestLanes = 16;

/// Segments are from 3 to about 10 times as long as their overlap, and no longer than keeps both of their transforms
/// in a small second-level cache, if there is a choice.
template <class T>
std::size_t cheapest_periods(std::size_t up, std::size_t down, std::size_t reach) {
  constexpr std::size_t kCachedPoints = 5000;
  constexpr double kPointCost = 1.5;  // Nanoseconds on the way in or out.
  const std::size_t lost = divide_up(2 * reach, down);
  const std::size_t most = std::clamp(kCachedPoints / (up + down), 4 * lost, 12 * lost);
  return fft::cheapest_size(3 * lost, most, [=](std::size_t periods) {
    const double transforms = LaneFft<T>::cost(periods * down) + LaneFft<T>::cost(periods * up);
    return (transforms + kPointCost * static_cast<double>(periods * (up + down))) / static_cast<double>(periods - lost);
  });
}

}  // namespace

/// The segments that are in the lanes at one time. Row r of all rows is `width` channels of a pair of segments.
template <class T>
class SpectralStep<T>::Lanes {
 public:
  Lanes(const SpectralStep& step, Stretch<const T> in, Stretch<T> out)
      : step_(step),
        in_(in),
        out_(out),
        width_(in.channels == 2 && step.ops_.frames_to_lanes != nullptr ? 2 : 1),
        rows_(step.in_.lanes() / width_),
        first_period_(divide_down(out.frames.begin, static_cast<std::int64_t>(step.up_))),
        room_(std::max(step.in_.size(), step.out_.size()) * width_),
        spare_(rows_ * room_) {}

  std::size_t rows_at_once() const { return rows_; }

  std::size_t all_rows() const {
    const auto outputs =
        static_cast<std::size_t>(out_.frames.end - first_period_ * static_cast<std::int64_t>(step_.up_));
    return divide_up(outputs, 2 * step_.kept_ * step_.up_) * (in_.channels / width_);
  }

  /// `part` is 0 for the real parts, and 1 for the imaginary ones.
  void load(std::size_t first_row, std::size_t part, T* points) {
    const std::size_t count = step_.in_.size();
    std::array<const T*, kWidestLanes> rows{};
    for (std::size_t i = 0; i < rows_; ++i) {
      const std::int64_t first = start(first_row + i, part, step_.down_) - static_cast<std::int64_t>(step_.reach_);
      const bool direct = width_ == in_.channels && in_.holds(first, count);
      if (!direct) in_.read(first, channel(first_row + i), width_, spare(i, count));
      rows[i] = direct ? in_.at(first) : spare(i, count).data();
    }
    (width_ == 1 ? step_.ops_.to_lanes : step_.ops_.frames_to_lanes)(rows.data(), count,
                                                                     points + part * rows_ * width_);
  }

  void store(std::size_t first_row, std::size_t part, const T* points) {
    const std::size_t count = step_.kept_ * step_.up_;
    std::array<T*, kWidestLanes> rows{};
    for (std::size_t i = 0; i < rows_; ++i) {
      const std::int64_t first = start(first_row + i, part, step_.up_);
      rows[i] = width_ == out_.channels && out_.holds(first, count) ? out_.at(first) : spare(i, count).data();
    }
    (width_ == 1 ? step_.ops_.from_lanes : step_.ops_.frames_from_lanes)(points + part * rows_ * width_, count,
                                                                         rows.data());
    for (std::size_t i = 0; i < rows_; ++i) {
      if (rows[i] != spare(i, count).data()) continue;
      out_.write(start(first_row + i, part, step_.up_), channel(first_row + i), width_, spare(i, count));
    }
  }

 private:
  std::size_t channel(std::size_t row) const { return row % (in_.channels / width_); }
  std::span<T> spare(std::size_t row, std::size_t count) { return spare_.span().subspan(row * room_, count * width_); }

  std::int64_t start(std::size_t row, std::size_t part, std::size_t period) const {
    const std::size_t segment = 2 * (row / (in_.channels / width_)) + part;
    return (first_period_ + static_cast<std::int64_t>(segment * step_.kept_)) * static_cast<std::int64_t>(period);
  }

  const SpectralStep& step_;
  Stretch<const T> in_;
  Stretch<T> out_;
  std::size_t width_;
  std::size_t rows_;
  std::int64_t first_period_;
  std::size_t room_;
  Buffer<T> spare_;  // For rows that cross an end, or that lie between other channels.
};

template <class T>
SpectralStep<T>::SpectralStep(std::size_t up, std::size_t down, AntiAliasing filter, double lower)
    : up_(up),
      down_(down),
      reach_(static_cast<std::size_t>(filter.reach / lower)),
      periods_(cheapest_periods<T>(up, down, reach_)),
      kept_(periods_ - divide_up(2 * reach_, down)),
      in_(periods_ * down),
      out_(periods_ * up),
      bins_(out_.size()) {
  const std::size_t size = in_.size();
  std::vector<double> taps =
      kaiser_kernel({.cutoffs = {filter.cutoff * lower}, .taps = 2 * reach_ + 1, .attenuation = kStopBandDecibels})
          .taps;
  taps.resize(size);
  std::vector<std::complex<double>> response(size / 2 + 1);
  RealFft<double>(size).forward(taps, response);
  // The conjugate advances a segment by the reach, so that its first output is the first that is whole.
  const auto passed = static_cast<double>(size) * lower / 2;
  for (std::size_t bin = 0; static_cast<double>(bin) < passed && 2 * bin < std::min(size, out_.size()); ++bin) {
    const auto gain = static_cast<std::complex<T>>(std::conj(response[bin]) / static_cast<double>(size));
    bins_[out_.place_of(bin)] = {in_.place_of(bin), gain.real(), gain.imag()};
    if (bin > 0) bins_[out_.place_of(out_.size() - bin)] = {in_.place_of(size - bin), gain.real(), -gain.imag()};
  }
}

template <class T>
FrameRange SpectralStep<T>::needs(FrameRange outputs) const {
  const auto up = static_cast<std::int64_t>(up_);
  const auto down = static_cast<std::int64_t>(down_);
  const auto source = [=](std::int64_t frame) {
    const std::int64_t periods = divide_down(frame, up);
    return periods * down + (frame - periods * up) * down / up;
  };
  const auto reach = static_cast<std::int64_t>(reach_);
  return {source(outputs.begin) - reach, source(outputs.end - 1) + reach + 2};
}

template <class T>
std::size_t SpectralStep<T>::period(std::size_t channels) const {
  return 2 * kept_ * up_ * (in_.lanes() / std::gcd(in_.lanes(), channels));
}

template <class T>
bool SpectralStep<T>::apply(Stretch<const T> in, Stretch<T> out) const {
  const std::size_t point = 2 * in_.lanes();
  Buffer<T> before(in_.size() * point);
  Buffer<T> after(out_.size() * point);
  Lanes lanes(*this, in, out);
  bool finite = true;
  for (std::size_t row = 0; row < lanes.all_rows(); row += lanes.rows_at_once()) {
    for (const std::size_t part : {0, 1}) lanes.load(row, part, before.data());
    in_.forward(before.data());
    // The first point is the sum of all samples.
    finite = finite && std::all_of(before.begin(), before.begin() + point, [](T sum) { return std::isfinite(sum); });
    ops_.move_bins(before.data(), bins_, after.data());
    out_.inverse(after.data());
    for (const std::size_t part : {0, 1}) lanes.store(row, part, after.data());
  }
  return finite;
}

template <class T>
std::string SpectralStep<T>::describe() const {
  return "FFT of " + std::to_string(in_.size()) + " to " + std::to_string(out_.size()) + " points";
}

template class SpectralStep<float>;
template class SpectralStep<double>;

}  // namespace sigmill
