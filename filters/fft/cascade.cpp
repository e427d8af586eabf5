#include "filters/fft/cascade.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>

namespace sigmill::fft {
namespace {

/// Order counts vectors in 32 bits.
constexpr std::size_t kMostPoints = std::size_t{1} << 31;

// The cost model, fitted to fft_bench: nanoseconds for a call, and for a vector on its way down and up one halving.
constexpr double kCallCost = 10;
constexpr double kHalvingCost = 0.8;
/// Each doubling of the data past this many bytes adds a share to the cost, as it spills into slower caches.
constexpr double kFastBytes = 32 * 1024;
constexpr double kSpillShare = 0.06;

/// The radices of the passes that divide by `factor` in all: eights, and fours rather than a two.
std::vector<std::size_t> pass_radices(std::size_t factor) {
  std::vector<std::size_t> radices;
  for (; factor > 1; factor /= radices.back()) radices.push_back(factor == 16 ? 4 : std::min<std::size_t>(factor, 8));
  return radices;
}

/// A leaf needs no twiddles, so it takes sixteen points wherever that saves a pass.
std::size_t lane_leaf_radix(std::size_t points) {
  return std::countr_zero(points) % 3 == 1 && points >= 16 ? 16 : std::min<std::size_t>(points, 8);
}

template <class Entry>
const Entry& with_radix(std::span<const Entry> entries, std::size_t radix) {
  return *std::ranges::find(entries, radix, &Entry::radix);
}

}  // namespace

std::size_t check_size(std::size_t points) {
  if (std::has_single_bit(points) && points <= kMostPoints) return points;
  throw Error("a transform's size must be a power of two up to 2^31, not " + std::to_string(points));
}

template <class T>
const Kernels<T>& kernels_for_square(std::size_t points) {
  return widest_kernels<T>(static_cast<std::size_t>(std::sqrt(static_cast<double>(points))));
}

template <class T>
Cascade<T>::Cascade(const Kernels<T>& kernels, Layout layout, std::size_t points)
    : kernels_(kernels), points_(points), values_(layout == Layout::lanes ? points * kernels.lanes : points) {
  check_size(points);
  const std::size_t lanes = kernels.lanes;
  const std::size_t leaf_points = layout == Layout::lanes ? lane_leaf_radix(points) : lanes * lanes;
  if (layout == Layout::lanes) {
    lane_leaf_ = &with_radix(kernels.lane_leaves, leaf_points);
  } else {
    square_twiddles_ = Twiddles<T>(TwiddleForm::full, leaf_points, lanes, lanes);
  }

  std::size_t length = values_;
  for (const std::size_t radix : pass_radices(points / leaf_points)) {
    Twiddles<T> twiddles = layout == Layout::lanes ? Twiddles<T>(TwiddleForm::shared, length / lanes, radix, lanes)
                                                   : Twiddles<T>::for_neighbours(length, radix, lanes);
    const auto form = static_cast<std::size_t>(twiddles.form);
    const PassKernels<T>& pass = with_radix(kernels.passes, radix);
    passes_.push_back({radix, length, std::move(twiddles), pass.divide[form], pass.merge[form]});
    length /= radix;
  }
}

template <class T>
double Cascade<T>::cost(const Kernels<T>& kernels, Layout layout, std::size_t points) {
  const auto lanes = static_cast<double>(kernels.lanes);
  const double transforms = layout == Layout::lanes ? lanes : 1;
  const double values = static_cast<double>(points) * transforms;
  const double spills = std::max(0.0, std::log2(values * 2 * sizeof(T) / kFastBytes));
  const double halvings = std::log2(static_cast<double>(points));
  return (kCallCost + values / lanes * halvings * kHalvingCost * (1 + spills * kSpillShare)) / transforms;
}

template <class T>
void Cascade<T>::forward(Split<T> x) const {
  walk<Walk::down>(x, [&](std::size_t offset, std::size_t count) {
    if (lane_leaf_ != nullptr) return lane_leaf_->forward(x + offset, count);
    kernels_.square_leaf.forward(x + offset, count, square_twiddles_);
  });
}

template <class T>
std::vector<std::uint32_t> Cascade<T>::order() const {
  // Each level sorts the frequencies by their next digit, the lowest first.
  std::vector<std::uint32_t> places{0};
  places.reserve(points_);
  const auto add_digit = [&](std::size_t radix) {
    const std::size_t known = places.size();
    const auto block = static_cast<std::uint32_t>(points_ / known / radix);
    for (std::size_t k = known; k < known * radix; ++k) places.push_back(places[k - known] + block);
  };
  for (const Pass& pass : passes_) add_digit(pass.radix);
  add_digit(lane_leaf_->radix);
  return places;
}

template <class T>
SplitBuffer<T> Cascade<T>::spectrum(std::span<const T> re, std::span<const T> im) const {
  if (const std::size_t taps = std::max(re.size(), im.size()); taps > points_) {
    throw Error("a kernel of " + std::to_string(taps) + " taps does not fit a transform of " + std::to_string(points_));
  }
  const std::size_t spacing = values_ / points_;
  const T scale = 1 / static_cast<T>(points_);
  SplitBuffer<T> padded(values_);
  padded.zero();
  for (std::size_t i = 0; i < re.size(); ++i) padded.re()[i * spacing] = re[i] * scale;
  for (std::size_t i = 0; i < im.size(); ++i) padded.im()[i * spacing] = im[i] * scale;
  forward(padded.split());
  if (spacing == 1) return padded;

  SplitBuffer<T> first_lane(points_);
  for (std::size_t i = 0; i < points_; ++i) {
    first_lane.re()[i] = padded.re()[i * spacing];
    first_lane.im()[i] = padded.im()[i * spacing];
  }
  return first_lane;
}

template const Kernels<float>& kernels_for_square(std::size_t);
template const Kernels<double>& kernels_for_square(std::size_t);
template class Cascade<float>;
template class Cascade<double>;

}  // namespace sigmill::fft
