#include "filters/correlation/masked_scorer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sigmill {
namespace {

/// Of the root of a tile's sum of squares times the template's area, which the transforms' errors follow.
constexpr double kLeastTrustedSpread = 1e-7;

/// Counts marked samples in rectangles of a tile, from a summed-area table.
class MarkCounts {
 public:
  template <class IsMarked>
  MarkCounts(std::size_t width, std::size_t height, IsMarked is_marked)
      : stride_(width + 1), sums_(stride_ * (height + 1)) {
    for (std::size_t y = 0; y < height; ++y) {
      std::uint32_t in_row = 0;
      for (std::size_t x = 0; x < width; ++x) {
        in_row += is_marked(x, y) ? 1 : 0;
        sums_[(y + 1) * stride_ + x + 1] = sums_[y * stride_ + x + 1] + in_row;
      }
    }
  }

  bool any(std::size_t x, std::size_t y, std::size_t width, std::size_t height) const {
    const std::uint32_t* top = &sums_[y * stride_ + x];
    const std::uint32_t* bottom = top + height * stride_;
    return bottom[width] - bottom[0] != top[width] - top[0];
  }

 private:
  std::size_t stride_;
  std::vector<std::uint32_t> sums_;
};

template <class Real>
Score score_of_sums(Real product, Real spread) {
  return static_cast<Score>(std::lround(std::clamp<Real>(product / std::sqrt(spread), -1, 1) * kFullScore));
}

}  // namespace

MaskedScorer::MaskedScorer(SearchDesign design, std::span<const std::size_t> places, std::vector<double> taps)
    : design_(std::move(design)), taps_(std::move(taps)) {
  for (const std::size_t place : places)
    offsets_.push_back(place / design_.width * design_.pitch() + place % design_.width);
  if (design_.transform == 0) return;

  // A tile's rows are convolved end to end as one sequence, with the template reversed and laid out at their pitch.
  convolver_.emplace(design_.transform);
  std::vector<double> unwound((design_.height - 1) * design_.pitch() + design_.width);
  for (const std::size_t offset : offsets_) unwound[unwound.size() - 1 - offset] = 1;
  mask_spectrum_ = convolver_->spectrum(unwound);
  for (std::size_t first = 0; first < taps_.size(); first += offsets_.size()) {
    for (std::size_t at = 0; at < offsets_.size(); ++at) unwound[unwound.size() - 1 - offsets_[at]] = taps_[first + at];
    spectra_.push_back(convolver_->spectrum(unwound));
  }
}

void MaskedScorer::score_tile(const Patch& in, ImageView<Score> out, const Executor& executor) const {
  const std::size_t pitch = design_.pitch();
  const std::size_t samples = design_.tile_samples();
  // What a smaller tile leaves over is NaN, and so has no say in the levels.
  std::vector<double> planes(design_.mix.planes() * samples, NAN);
  visit_real(in.type, [&]<class T>() {
    for (std::size_t plane = 0; plane < design_.mix.planes(); ++plane) {
      for (std::size_t y = 0; y < in.height(); ++y) {
        design_.mix.extract(static_cast<const T*>(in.rows[y]) + in.left * in.channels, in.channels, plane, in.width,
                            &planes[plane * samples + y * pitch]);
      }
    }
  });
  const auto count = [&](auto holds) {
    return MarkCounts(in.width, in.height(), [&](std::size_t x, std::size_t y) {
      for (std::size_t at = y * pitch + x; at < planes.size(); at += samples) {
        if (holds(&planes[at], x, y)) return true;
      }
      return false;
    });
  };
  const MarkCounts gaps = count([](const double* at, auto, auto) { return !std::isfinite(*at); });
  const MarkCounts steps = count([](const double* at, auto x, auto) { return x > 0 && *at != *(at - 1); });
  const MarkCounts drops = count([&](const double* at, auto, auto y) { return y > 0 && *at != *(at - pitch); });
  const WindowSums sums = convolver_ ? sum_windows(planes, out, executor) : WindowSums();

  const std::size_t width = design_.width;
  const std::size_t height = design_.height;
  for (std::size_t y = 0, window = 0; y < out.height; ++y) {
    for (std::size_t x = 0; x < out.width; ++x, ++window) {
      const bool complete = !gaps.any(x, y, width, height);
      Score& score = out.row(y)[x];
      if (complete && convolver_ && sums.spreads[window] > sums.least_spread) {
        score = score_of_sums(sums.products[window], sums.spreads[window]);
      } else if (complete && !steps.any(x + 1, y, width - 1, height) && !drops.any(x, y + 1, width, height - 1)) {
        score = 0;
      } else {
        score = score_by_definition(&planes[y * pitch + x]);
      }
    }
  }
}

/// Values are brought within ±1 first, so that they and their squares can share a transform. Halves cannot overflow.
auto MaskedScorer::sum_windows(std::span<const double> planes, ImageView<Score> out, const Executor& executor) const
    -> WindowSums {
  const std::size_t samples = design_.tile_samples();
  std::vector<double> centres;
  double peak = 0;
  for (std::size_t first = 0; first < planes.size(); first += samples) {
    const std::span<const double> plane = planes.subspan(first, samples);
    const auto finite = std::ranges::find_if(plane, [](double value) { return std::isfinite(value); });
    centres.push_back(finite == plane.end() ? 0 : *finite / 2);
    for (const double value : plane) {
      if (std::isfinite(value)) peak = std::max(peak, std::abs(value / 2 - centres.back()));
    }
  }
  WindowSums sums{std::vector<double>(out.width * out.height), std::vector<double>(out.width * out.height), INFINITY};
  if (!std::isnormal(peak)) return sums;

  const auto area = static_cast<double>(offsets_.size());
  const std::size_t first_window = (design_.height - 1) * design_.pitch() + design_.width - 1;
  fft::SplitBuffer<double> moments(design_.transform);
  fft::SplitBuffer<double> products(design_.transform);
  double energy = 0;
  for (std::size_t plane = 0; plane < centres.size(); ++plane) {
    moments.zero();
    products.zero();
    for (std::size_t at = 0; at < samples; ++at) {
      const double raw = planes[plane * samples + at];
      const double value = std::isfinite(raw) ? (raw / 2 - centres[plane]) / peak : 0;
      moments.re()[at] = products.re()[at] = value;
      moments.im()[at] = value * value;
      energy += value * value;
    }
    convolver_->convolve(moments.re(), moments.im(), mask_spectrum_, executor);
    convolver_->convolve(products.re(), products.im(), spectra_[plane], executor);
    for (std::size_t y = 0, window = 0; y < out.height; ++y) {
      for (std::size_t x = 0, at = first_window + y * design_.pitch(); x < out.width; ++x, ++at, ++window) {
        sums.products[window] += products.re()[at];
        sums.spreads[window] += moments.im()[at] - moments.re()[at] * moments.re()[at] / area;
      }
    }
  }
  sums.least_spread = kLeastTrustedSpread * std::sqrt(energy * area);
  return sums;
}

Score MaskedScorer::score_by_definition(const double* corner) const {
  long double product = 0;
  long double spread = 0;
  for (std::size_t plane = 0; plane < design_.mix.planes(); ++plane) {
    const double* values = corner + plane * design_.tile_samples();
    const double start = values[offsets_.front()];
    if (!std::isfinite(start)) return kNoScore;
    if (std::ranges::all_of(offsets_, [&](std::size_t offset) { return values[offset] == start; })) continue;
    long double sum = 0;
    long double squares = 0;
    for (std::size_t at = 0; at < offsets_.size(); ++at) {
      if (!std::isfinite(values[offsets_[at]])) return kNoScore;
      const long double value = static_cast<long double>(values[offsets_[at]]) - start;
      sum += value;
      squares += value * value;
      product += value * taps_[plane * offsets_.size() + at];
    }
    spread += squares - sum * sum / offsets_.size();
  }
  if (!std::isfinite(spread)) return kNoScore;
  return spread > 0 ? score_of_sums(product, spread) : 0;
}

}  // namespace sigmill
