#include "filters/volume/plane_spectra.h"

#include "filters/core/huge_pages.h"
#include "filters/volume/plane_sums.h"

namespace sigmill::volume {
namespace {

// A band has about so many points, unless its margin would then be more than a small part of it.
constexpr std::int64_t kBandPoints = 1 << 17;
constexpr std::int64_t kMarginsInBand = 10;

/// Frequencies that one task mixes.
constexpr std::size_t kMixedInTask = 64 * kMixedRun;

/// The cheapest transform of at least `points` that is made of whole runs.
template <class T>
std::size_t cheapest_transform(std::size_t points) {
  constexpr double kNanosecondsAround = 2;  // What a point costs outside of the transforms.
  std::size_t best = 0;
  double least = 0;
  for (std::size_t size = round_up(points, kMixedRun); best == 0 || size < points + points / 8; size += kMixedRun) {
    std::size_t rest = size;
    for (const std::size_t prime : {2, 3, 5, 7}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest != 1) continue;
    const double cost = fft::Convolver<T>::cost(size) + kNanosecondsAround * static_cast<double>(size);
    if (best == 0 || cost < least) std::tie(best, least) = std::pair(size, cost);
  }
  return best;
}

}  // namespace

Bands::Bands(std::int64_t result_width, std::int64_t result_height, Sides kernel)
    : width(result_width),
      height(result_height),
      pitch(width + kernel.width - 1),
      pairs(divide_up(height, 2 * std::max(kBandPoints / pitch + 1, kMarginsInBand * (kernel.height - 1)))),
      rows(divide_up(height, 2 * pairs)),
      points(pitch * (rows + kernel.height - 1)) {}

double Bands::bytes(double planes, std::size_t value_bytes) const {
  constexpr double kSlack = 1.15;
  return planes * kSlack * static_cast<double>(points + kMixedRun) * static_cast<double>(2 * value_bytes);
}

template <class T>
PlaneSpectra<T>::Planes::Planes(const PlaneSpectra& of, std::size_t count)
    : count_(count),
      pairs_(of.bands_.pairs),
      size_(of.convolver_.size()),
      pitch_(odd_lines<T>(fft::SplitBuffer<T>::values_for(size_))),
      values_((count * pairs_ + 1) * pitch_) {
  prefer_huge_pages(std::as_writable_bytes(values_.span()));
  std::fill(values_.end() - pitch_, values_.end(), T{0});
}

template <class T>
fft::Split<T> PlaneSpectra<T>::Planes::at(std::size_t plane, std::size_t pair) {
  return fft::SplitBuffer<T>::place(&values_[(plane * pairs_ + (plane == count_ ? 0 : pair)) * pitch_], size_);
}

template <class T>
PlaneSpectra<T>::PlaneSpectra(const Bands& bands, const Weights& weights)
    : bands_(bands), kernel_(weights.sides), convolver_(cheapest_transform<T>(bands.points)) {
  const std::int64_t area = kernel_.width * kernel_.height;
  std::vector<T> unwound(kernel_.height * bands.pitch);
  taps_.reserve(kernel_.depth);
  for (std::int64_t z = 0; z < kernel_.depth; ++z) {
    for (std::int64_t i = 0; i < area; ++i)
      unwound[i / kernel_.width * bands.pitch + i % kernel_.width] =
          static_cast<T>(weights.values[(z + 1) * area - 1 - i]);
    taps_.push_back(convolver_.spectrum(unwound));
  }
}

template <class T>
void PlaneSpectra<T>::forward(const std::function<void(std::int64_t, T*)>& read, std::int64_t height, Planes& planes,
                              std::size_t plane, const Executor& executor) const {
  executor.for_each(bands_.pairs, [&](std::size_t pair) {
    const fft::Split<T> points = planes.at(plane, pair);
    std::int64_t top = 2 * static_cast<std::int64_t>(pair) * bands_.rows;
    for (T* part : {points.re, points.im}) {
      const std::int64_t rows = top < height ? std::min(bands_.rows, height - top) + kernel_.height - 1 : 0;
      for (std::int64_t y = 0; y < rows; ++y) read(top + y, part + y * bands_.pitch);
      std::fill(part + rows * bands_.pitch, part + convolver_.size(), T{0});
      top += bands_.rows;
    }
    convolver_.forward(points.re, points.im);
  });
}

template <class T>
void PlaneSpectra<T>::mix(Planes& planes, std::span<const std::size_t> sources, bool adjoint,
                          const Executor& executor) const {
  std::vector<fft::Split<const T>> taps(taps_.size());
  for (std::size_t z = 0; z < taps.size(); ++z) taps[z] = taps_[adjoint ? taps.size() - 1 - z : z].split();
  const std::size_t tasks = divide_up(convolver_.size(), kMixedInTask);
  executor.for_each(tasks * bands_.pairs, [&](std::size_t task) {
    std::vector<fft::Split<T>> in(sources.size());
    std::vector<fft::Split<T>> out(sources.size() + 1 - taps.size());
    for (std::size_t z = 0; z < in.size(); ++z) in[z] = planes.at(sources[z], task / tasks);
    for (std::size_t z = 0; z < out.size(); ++z) out[z] = planes.at(z, task / tasks);
    const std::size_t first = task % tasks * kMixedInTask;
    mix_spectra<T>({in, taps, adjoint, out}, first, std::min(first + kMixedInTask, convolver_.size()));
  });
}

template <class T>
void PlaneSpectra<T>::inverse(Planes& planes, std::size_t plane, bool adjoint, std::int64_t height,
                              const std::function<void(std::int64_t, const T*)>& take, const Executor& executor) const {
  const std::int64_t wrapped = adjoint ? 0 : (kernel_.height - 1) * bands_.pitch + kernel_.width - 1;
  executor.for_each(bands_.pairs, [&](std::size_t pair) {
    const fft::Split<T> points = planes.at(plane, pair);
    convolver_.inverse(points.re, points.im);
    std::int64_t top = 2 * static_cast<std::int64_t>(pair) * bands_.rows;
    for (const T* part : {points.re, points.im}) {
      for (std::int64_t y = 0; y < std::min(bands_.rows, height - top); ++y)
        take(top + y, part + wrapped + y * bands_.pitch);
      top += bands_.rows;
    }
  });
}

template class PlaneSpectra<float>;
template class PlaneSpectra<double>;

}  // namespace sigmill::volume
