#include "filters/fft/transform.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <string>

#include "filters/fft/ordered_plan.h"

namespace sigmill::fft {
namespace {

std::size_t count_frames(std::size_t in_size, std::size_t in_frame, std::size_t out_size, std::size_t out_frame) {
  const std::size_t count = in_size == in_frame ? 1 : in_size / in_frame;  // A division shows in a short transform.
  if (in_size == count * in_frame && out_size == count * out_frame) return count;
  throw Error("this transform turns frames of " + std::to_string(in_frame) + " values into frames of " +
              std::to_string(out_frame) + ", so it cannot turn " + std::to_string(in_size) + " values into " +
              std::to_string(out_size));
}

// The standard lets an array of std::complex be read as an array of its parts.
template <class T>
Frames<const T> frames_of(std::span<const std::complex<T>> values, std::size_t size) {
  return {reinterpret_cast<const T*>(values.data()), 2 * size};
}

template <class T>
Frames<T> frames_of(std::span<std::complex<T>> values, std::size_t size) {
  return {reinterpret_cast<T*>(values.data()), 2 * size};
}

}  // namespace

template <class T>
ComplexTransform<T>::ComplexTransform(std::size_t size) : size_(size), plan_(std::make_shared<OrderedPlan<T>>(size)) {}

template <class T>
auto ComplexTransform<T>::make_scratch() const -> Scratch {
  return Scratch(plan_->scratch_size());
}

template <class T>
void ComplexTransform<T>::forward(std::span<const std::complex<T>> in, std::span<std::complex<T>> out,
                                  Scratch& scratch) const {
  const std::size_t count = count_frames(in.size(), size_, out.size(), size_);
  plan_->run(Direction::forward, frames_of(in, size_), frames_of(out, size_), count, scratch);
}

template <class T>
void ComplexTransform<T>::inverse(std::span<const std::complex<T>> in, std::span<std::complex<T>> out,
                                  Scratch& scratch) const {
  const std::size_t count = count_frames(in.size(), size_, out.size(), size_);
  plan_->run(Direction::inverse, frames_of(in, size_), frames_of(out, size_), count, scratch);
}

template <class T>
struct RealTransform<T>::Plan {
  explicit Plan(std::size_t size)
      : pairs(std::max<std::size_t>(size / 2, 1)), kernels(widest_kernels<T>(size / 4)), twiddles(size / 4) {
    const UnitRoots<T> roots(size);
    for (std::size_t i = 0; i < twiddles.size(); ++i) {
      const std::complex<T> twiddle = roots[i + 1 + size / 4];
      twiddles.re()[i] = twiddle.real();
      twiddles.im()[i] = twiddle.imag();
    }
  }

  OrderedPlan<T> pairs;
  const Kernels<T>& kernels;
  SplitBuffer<T> twiddles;  ///< −i·ω^k for the bins k from 1 to size / 4.
};

template <class T>
RealTransform<T>::RealTransform(std::size_t size) : size_(check_size(size)), plan_(std::make_shared<Plan>(size)) {}

template <class T>
auto RealTransform<T>::make_scratch() const -> Scratch {
  return Scratch(plan_->pairs.scratch_size());
}

template <class T>
void RealTransform<T>::forward(std::span<const T> in, std::span<std::complex<T>> out, Scratch& scratch) const {
  const std::size_t count = count_frames(in.size(), size_, out.size(), bins());
  if (size_ == 1) {
    std::ranges::copy(in, out.begin());
    return;
  }
  const Frames<const T> samples{in.data(), size_};
  const Frames<T> spectra = frames_of(out, bins());
  const std::size_t group = plan_->pairs.frames_at_once();
  for (std::size_t first = 0; first < count; first += group) {
    const std::size_t end = std::min(first + group, count);
    plan_->pairs.run(Direction::forward, samples.from(first), spectra.from(first), end - first, scratch);
    for (std::size_t frame = first; frame < end; ++frame) {
      T* spectrum = spectra[frame];
      const T evens = spectrum[0];
      const T odds = spectrum[1];
      plan_->kernels.ordering.untangle(spectrum, size_ / 2, plan_->twiddles.split(), Direction::forward, spectrum);
      out[frame * bins()] = evens + odds;
      out[frame * bins() + size_ / 2] = evens - odds;
    }
  }
}

template <class T>
void RealTransform<T>::inverse(std::span<const std::complex<T>> in, std::span<T> out, Scratch& scratch) const {
  const std::size_t count = count_frames(in.size(), bins(), out.size(), size_);
  if (size_ == 1) {
    std::ranges::transform(in, out.begin(), [](std::complex<T> bin) { return bin.real(); });
    return;
  }
  const Frames<const T> spectra = frames_of(in, bins());
  const Frames<T> samples{out.data(), size_};
  const std::size_t group = plan_->pairs.frames_at_once();
  for (std::size_t first = 0; first < count; first += group) {
    const std::size_t end = std::min(first + group, count);
    for (std::size_t frame = first; frame < end; ++frame) {
      const T* spectrum = spectra[frame];
      samples[frame][0] = spectrum[0] + spectrum[size_];
      samples[frame][1] = spectrum[0] - spectrum[size_];
      plan_->kernels.ordering.untangle(spectrum, size_ / 2, plan_->twiddles.split(), Direction::inverse,
                                       samples[frame]);
    }
    plan_->pairs.run(Direction::inverse, {samples[first], size_}, samples.from(first), end - first, scratch);
  }
}

template class ComplexTransform<float>;
template class ComplexTransform<double>;
template class RealTransform<float>;
template class RealTransform<double>;

}  // namespace sigmill::fft
