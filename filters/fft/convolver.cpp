#include "filters/fft/convolver.h"

#include "filters/fft/cascade.h"

namespace sigmill::fft {

template <class T>
Convolver<T>::Convolver(std::size_t size)
    : size_(size), cascade_(std::make_shared<Cascade<T>>(plan_convolver<T>(size))) {}

template <class T>
double Convolver<T>::cost(std::size_t size) {
  return convolution_cost<T>(size);
}

template <class T>
std::size_t Convolver<T>::block_size(std::size_t margin, std::size_t least, std::size_t most, double cost_of_a_point) {
  return cheapest_size(std::max(least, margin + 1), most, [&](std::size_t size) {
    return (cost(size) + cost_of_a_point * static_cast<double>(size)) / static_cast<double>(size - margin);
  });
}

template <class T>
auto Convolver<T>::spectrum(std::span<const T> re, std::span<const T> im) const -> Spectrum {
  return cascade_->spectrum(re, im);
}

template <class T>
void Convolver<T>::convolve(T* re, T* im, Split<const T> kernel, const Executor& executor) const {
  const Split<T> x{re, im};
  const auto leaves = [&](std::size_t offset, std::size_t count) {
    cascade_->kernels().square_leaf.convolve(x + offset, count, cascade_->square_twiddles(), kernel + offset);
  };
  cascade_->walk(x, leaves, executor);
}

template <class T>
void Convolver<T>::forward(T* re, T* im) const {
  cascade_->forward({re, im});
}

template <class T>
void Convolver<T>::inverse(T* re, T* im) const {
  const Split<T> x{re, im};
  cascade_->template walk<Walk::up>(x, [&](std::size_t offset, std::size_t count) {
    cascade_->kernels().square_leaf.forward(x.swapped() + offset, count, cascade_->square_twiddles());
  });
}

template <class T>
void Convolver<T>::forward_accumulate(T* re, T* im, const Spectrum& kernel, T* sum_re, T* sum_im) const {
  const Split<T> x{re, im};
  const Split<T> sum{sum_re, sum_im};
  const Kernels<T>& kernels = cascade_->kernels();
  cascade_->template walk<Walk::down>(x, [&](std::size_t offset, std::size_t count) {
    kernels.square_leaf.forward(x + offset, count, cascade_->square_twiddles());
    kernels.multiply_accumulate(x + offset, count, kernel.split() + offset, sum + offset);
  });
}

template <class T>
void Convolver<T>::multiply_accumulate(const T* re, const T* im, const Spectrum& kernel, T* sum_re, T* sum_im) const {
  cascade_->kernels().multiply_accumulate({re, im}, size_, kernel.split(), {sum_re, sum_im});
}

template class Convolver<float>;
template class Convolver<double>;

}  // namespace sigmill::fft
