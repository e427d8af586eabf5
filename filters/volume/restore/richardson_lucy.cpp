// estimate ← estimate × correlate(data / convolve(estimate, psf), psf) (Richardson 1972; Lucy 1974). Both filters see
// the border. A plane comes back from one spectrum, meets the data or the estimate, and goes into the next spectrum
// while it is in the cache.
#include <cmath>

#include "filters/core/huge_pages.h"
#include "filters/volume/plane_spectra.h"
#include "filters/volume/restore/deconvolution.h"
#include "filters/volume/restore/lucy_rows.h"

namespace sigmill::volume {
namespace {

Weights turned_round(Weights weights) {
  std::ranges::reverse(weights.values);
  return weights;
}

template <class T>
class LucyIteration {
 public:
  LucyIteration(const Blurred<T>& data, const Weights& psf, DeconvolutionBorder border, const Executor& executor)
      : data_(data),
        kernel_(psf.sides),
        border_(border),
        executor_(executor),
        area_(data.sides.width * data.sides.height),
        floor_(data.peak * std::numeric_limits<T>::epsilon()),
        spectra_(Bands(data.sides.width, data.sides.height, psf.sides), turned_round(psf)),
        planes_(spectra_, data.sides.depth),
        estimate_(data.values.size()) {
    prefer_huge_pages(std::as_writable_bytes(estimate_.span()));
  }

  void run(std::size_t iterations) {
    const std::size_t width = data_.sides.width;
    const T least = floor_ * std::numeric_limits<T>::epsilon();  // Far above the subnormal numbers, which are slow.
    executor_.for_each(data_.sides.depth, [&](std::size_t z) {
      std::ranges::transform(data_.values.subspan(z * area_, area_), &estimate_[z * area_],
                             [&](T value) { return std::isfinite(value) ? value : data_.mean; });
      forward(&estimate_[z * area_], z, false);
    });
    for (std::size_t done = 1; done <= iterations; ++done) {
      mix(false);
      executor_.for_each(data_.sides.depth, [&](std::size_t z) {
        Buffer<T> ratios(area_);
        inverse(z, false, [&](std::int64_t y, const T* blurred) {
          divide_by_blurred(&data_.values[z * area_ + y * width], blurred, floor_, &ratios[y * width], width);
        });
        forward(ratios.data(), z, true);
      });
      mix(true);
      executor_.for_each(data_.sides.depth, [&](std::size_t z) {
        inverse(z, true, [&](std::int64_t y, const T* factors) {
          correct_estimate(factors, least, &estimate_[z * area_ + y * width], width);
        });
        if (done < iterations) forward(&estimate_[z * area_], z, false);
      });
    }
    std::ranges::transform(data_.values, estimate_, data_.values.begin(),
                           [](T given, T found) { return std::isfinite(given) ? found : given; });
  }

 private:
  /// The convolution is centred at size / 2, so its window reaches that far on.
  Sides before(bool adjoint) const { return adjoint ? kernel_.halves() : kernel_.after(kernel_.halves()); }

  std::optional<std::int64_t> source(std::int64_t index, std::int64_t length) const {
    if (border_ == DeconvolutionBorder::wrap) return (index + length) % length;
    return border_index(index, length, border_ == DeconvolutionBorder::mirror ? Border::mirror : Border::zero);
  }

  void forward(const T* plane, std::size_t z, bool adjoint) {
    const std::int64_t width = data_.sides.width;
    const Sides back = before(adjoint);
    std::vector<std::pair<std::int64_t, std::optional<std::int64_t>>> margins(kernel_.width - 1);
    for (std::int64_t i = 0; i < std::ssize(margins); ++i) {
      const std::int64_t place = i < back.width ? i : i + width;
      margins[i] = {place, source(place - back.width, width)};
    }
    const auto read = [&](std::int64_t y, T* to) {
      const std::optional<std::int64_t> row = source(y - back.height, data_.sides.height);
      if (!row) return void(std::fill_n(to, width + kernel_.width - 1, T{0}));
      const T* from = plane + *row * width;
      std::copy_n(from, width, to + back.width);
      for (const auto& [place, column] : margins) to[place] = column ? from[*column] : 0;
    };
    spectra_.forward(read, data_.sides.height, planes_, z, executor_);
  }

  void mix(bool adjoint) {
    std::vector<std::size_t> sources(data_.sides.depth + kernel_.depth - 1);
    for (std::int64_t i = 0; i < std::ssize(sources); ++i)
      sources[i] = source(i - before(adjoint).depth, data_.sides.depth).value_or(planes_.zeros());
    spectra_.mix(planes_, sources, adjoint, executor_);
  }

  void inverse(std::size_t z, bool adjoint, const std::function<void(std::int64_t, const T*)>& take) {
    spectra_.inverse(planes_, z, adjoint, data_.sides.height, take, executor_);
  }

  const Blurred<T>& data_;
  Sides kernel_;
  DeconvolutionBorder border_;
  const Executor& executor_;
  std::size_t area_;
  T floor_;  // A blurred value below this is the noise of the transforms.
  PlaneSpectra<T> spectra_;
  typename PlaneSpectra<T>::Planes planes_;
  Buffer<T> estimate_;
};

}  // namespace

template <class T>
void richardson_lucy(const Blurred<T>& data, const Weights& psf, const DeconvolutionOptions& options,
                     const Executor& executor) {
  LucyIteration<T>(data, psf, options.border, executor).run(options.iterations);
}

template void richardson_lucy(const Blurred<float>&, const Weights&, const DeconvolutionOptions&, const Executor&);
template void richardson_lucy(const Blurred<double>&, const Weights&, const DeconvolutionOptions&, const Executor&);

}  // namespace sigmill::volume
