#include "filters/fft/columns.h"

#include <algorithm>
#include <bit>

namespace sigmill::fft {
namespace {

// Memory serves a few neighbouring lines much faster than one line from each of many pages, so a large matrix is read
// several strips at a time, as far as their buffers stay in cache. Chosen with fft_bench.
constexpr std::size_t kFarBytes = std::size_t{1} << 20;
constexpr std::size_t kGroupRowBytes = 256;
constexpr std::size_t kGroupBytes = std::size_t{1} << 20;

/// Short strips go in wider groups still, within half of that.
constexpr std::size_t kWidestGroupRowBytes = 1024;

/// Its rows lie on different pages, where the CPU does not foresee them, so they are asked for this many butterflies
/// ahead.
constexpr std::size_t kStepsAhead = 2;

/// Where the passes leave each frequency. Each sorts the frequencies by their next digit, the lowest first.
std::vector<std::uint32_t> scrambled_order(std::size_t points, std::span<const std::size_t> radices) {
  std::vector<std::uint32_t> places{0};
  places.reserve(points);
  for (const std::size_t radix : radices) {
    const std::size_t known = places.size();
    const auto block = static_cast<std::uint32_t>(points / known / radix);
    for (std::size_t k = known; k < known * radix; ++k) places.push_back(places[k - known] + block);
  }
  return places;
}

}  // namespace

template <class T>
Columns<T>::Columns(const Factorization<T>& factorization, std::size_t width)
    : height_(factorization.points),
      width_(width),
      far_(height_ * width * 2 * sizeof(T) >= kFarBytes),
      first_(lane_kernels_of(*factorization.kernels, factorization.radices.front())),
      steps_(height_ / first_.radix),
      twiddles_(TwiddleForm::shared, height_, first_.radix, factorization.kernels->lanes),
      cascade_(factorization),
      order_(scrambled_order(height_, factorization.radices)),
      first_rows_(height_ / factorization.radices.back()) {
  const std::size_t lanes = kernels().lanes;
  for (std::size_t strip = 0; strip * lanes < width; ++strip)
    offsets_.push_back(2 * start_of_group(strip, lanes, width));
  for (std::uint32_t row = 0; row < first_rows_.size(); ++row)
    first_rows_[order_[row] / factorization.radices.back()] = row;
  for (std::uint32_t& place : order_) place *= static_cast<std::uint32_t>(2 * lanes);

  pitch_ = odd_lines<T>(height_ * 2 * lanes);
  const std::size_t point_bytes = 2 * lanes * sizeof(T);
  const std::size_t cached_row_bytes = kGroupBytes / height_;
  const std::size_t row_bytes = std::clamp(std::bit_floor(cached_row_bytes / 2), kGroupRowBytes, kWidestGroupRowBytes);
  group_ = far_ ? std::min(row_bytes, cached_row_bytes) / point_bytes : 1;
  // Strips that overlap must be read before either is written.
  group_ = std::min(std::max<std::size_t>(group_, width % lanes == 0 ? 1 : 2), strips());
}

template <class T>
void Columns<T>::prefetch_legs(const T* row, std::size_t apart, Offsets offsets) const {
  const std::size_t end = offsets.back() + cascade_.point_values();
  for (std::size_t y = 0; y < height_; y += apart) {
    for (std::size_t at = offsets.front(); at < end; at += kAlignment / sizeof(T))
      __builtin_prefetch(row + 2 * y * width_ + at, 0, 2);
  }
}

template <class T>
void Columns<T>::load_group(const T* in, Offsets offsets, T sign, T* buffers) const {
  const std::size_t stride = 2 * width_;
  const std::size_t at_once = far_ ? 1 : steps_;
  for (std::size_t step = 0; step < steps_; step += at_once) {
    if (far_ && step + kStepsAhead < steps_) prefetch_legs(in + (step + kStepsAhead) * stride, steps_, offsets);
    const T* twiddles = twiddles_.scalars.data() + 2 * step * (first_.radix - 1);
    for (std::size_t strip = 0; strip < offsets.size(); ++strip) {
      first_.load_and_divide(in + step * stride + offsets[strip], stride, steps_, at_once, twiddles, sign,
                             buffers + strip * pitch_ + step * cascade_.point_values());
    }
  }
}

template <class T>
void Columns<T>::store_group(const T* buffers, Offsets offsets, Twist<T> twist, T* out) const {
  const LaneKernels<T>& last = cascade_.lane_leaf();
  const std::size_t stride = 2 * width_;
  const std::size_t leaves = first_rows_.size();
  const std::size_t at_once = far_ ? 1 : leaves;
  for (std::size_t leaf = 0; leaf < leaves; leaf += at_once) {
    if (far_ && leaf + kStepsAhead < leaves)
      prefetch_legs(out + first_rows_[leaf + kStepsAhead] * stride, leaves, offsets);
    for (std::size_t strip = 0; strip < offsets.size(); ++strip) {
      last.store_leaves(buffers + strip * pitch_ + leaf * last.radix * cascade_.point_values(),
                        Places(first_rows_).subspan(leaf, at_once), stride, leaves, twist, out + offsets[strip]);
    }
  }
}

template <class T>
template <class Body>
void Columns<T>::for_each_group(const T* in, T sign, Workspace<T> work, const Body& body) const {
  // The first group is the short one, so that the last two strips stay together.
  const std::size_t groups = divide_up(strips(), group_);
  const std::size_t missing = groups * group_ - strips();
  share_out(groups, height_ * width_ * 2 * sizeof(T), scratch_values(), work,
            [&](std::size_t from, std::size_t to, T* scratch) {
              for (std::size_t group = from; group < to; ++group) {
                const std::size_t first = std::max(group * group_, missing) - missing;
                const auto offsets = std::span(offsets_).subspan(first, (group + 1) * group_ - missing - first);
                load_group(in, offsets, sign, scratch);
                body(first, offsets, scratch);
              }
            });
}

template <class T>
void Columns<T>::transform(const T* in, T sign, Twist<T> twist, T* out, Workspace<T> work) const {
  for_each_group(in, sign, work, [&](std::size_t, Offsets offsets, T* buffers) {
    for (std::size_t strip = 0; strip < offsets.size(); ++strip) {
      cascade_.template walk<Walk::down>(as_split(buffers + strip * pitch_, kernels().lanes),
                                         [](std::size_t, std::size_t) {});
    }
    store_group(buffers, offsets, twist, out);
  });
}

template <class T>
void Columns<T>::transform(const T* in, T sign, Workspace<T> work,
                           const std::function<void(std::size_t, const T*)>& take) const {
  for_each_group(in, sign, work, [&](std::size_t first, Offsets offsets, T* buffers) {
    for (std::size_t strip = 0; strip < offsets.size(); ++strip) {
      cascade_.forward(as_split(buffers + strip * pitch_, kernels().lanes));
      take(first + strip, buffers + strip * pitch_);
    }
  });
}

template class Columns<float>;
template class Columns<double>;

}  // namespace sigmill::fft
