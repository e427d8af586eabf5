#include "filters/fft/cascade.h"

#include <algorithm>
#include <string>

namespace sigmill::fft {
namespace {

/// Blocks up to this size stay in the first-level cache together with their twiddles. Chosen with fft_bench.
constexpr std::size_t kCachedBytes = std::size_t{16} << 10;

}  // namespace

template <class T>
Cascade<T>::Cascade(const Factorization<T>& factorization)
    : kernels_(*factorization.kernels), points_(factorization.points) {
  const std::size_t lanes = kernels_.lanes;
  const bool in_lanes = factorization.layout != Layout::neighbours;
  values_ = in_lanes ? points_ * 2 * lanes : points_;
  cached_values_ = kCachedBytes / sizeof(T) / (in_lanes ? 1 : 2);

  std::span<const std::size_t> radices = factorization.radices;
  std::size_t points = points_;
  if (in_lanes) {
    lane_leaf_ = &lane_kernels_of(kernels_, radices.back());
    radices = radices.first(radices.size() - 1);
  } else {
    square_twiddles_ = Twiddles<T>(TwiddleForm::full, lanes * lanes, lanes, lanes);
  }
  if (factorization.layout == Layout::columns) {
    points /= radices.front();
    radices = radices.subspan(1);
  }
  for (const std::size_t radix : radices) {
    Pass pass{radix, points * point_values(),
              in_lanes ? Twiddles<T>(TwiddleForm::shared, points, radix, lanes)
                       : Twiddles<T>::for_neighbours(points, radix, lanes),
              kernels_.divide_by_prime, nullptr};
    const auto own = std::ranges::find(kernels_.passes, radix, &PassKernels<T>::radix);
    if (own != kernels_.passes.end()) {
      pass.divide = own->divide[static_cast<std::size_t>(pass.twiddles.form)];
      pass.merge = own->merge[static_cast<std::size_t>(pass.twiddles.form)];
    }
    passes_.push_back(std::move(pass));
    points /= radix;
  }
}

template <class T>
void Cascade<T>::forward(Split<T> x) const {
  walk<Walk::down>(x, [&](std::size_t offset, std::size_t count) {
    if (lane_leaf_ == nullptr) return kernels_.square_leaf.forward(x + offset, count, square_twiddles_);
    if (lane_leaf_->radix > 1) lane_leaf_->leaves(x + offset, count);
  });
}

template <class T>
SplitBuffer<T> Cascade<T>::spectrum(std::span<const T> re, std::span<const T> im) const {
  if (const std::size_t taps = std::max(re.size(), im.size()); taps > points_) {
    throw Error("a kernel of " + std::to_string(taps) + " taps does not fit a transform of " + std::to_string(points_));
  }
  const auto transform = [&](Split<T> x) {
    const double scale = 1 / static_cast<double>(points_);
    for (std::size_t i = 0; i < re.size(); ++i) x.re[i * point_values()] = static_cast<T>(re[i] * scale);
    for (std::size_t i = 0; i < im.size(); ++i) x.im[i * point_values()] = static_cast<T>(im[i] * scale);
    forward(x);
  };
  SplitBuffer<T> result(points_);
  if (lane_leaf_ == nullptr) {
    result.zero();
    transform(result.split());
    return result;
  }
  Buffer<T> first_lane(values_, T{0});
  const Split<T> x = as_split(first_lane.data(), kernels_.lanes);
  transform(x);
  for (std::size_t i = 0; i < points_; ++i) result.split().set(i, {x.re[i * point_values()], x.im[i * point_values()]});
  return result;
}

template class Cascade<float>;
template class Cascade<double>;

}  // namespace sigmill::fft
