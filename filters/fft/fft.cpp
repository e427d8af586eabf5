// The public transforms of frames, which check their arguments and hand them to a Grid.
#include <sigmill/filters/fft.h>

#include <bit>
#include <cstdint>
#include <string>

#include "filters/fft/grid.h"
#include "filters/fft/scratch.h"
#include "filters/fft/transform_bytes.h"

namespace sigmill {
namespace fft {
namespace {

std::size_t checked_width(std::size_t width, std::size_t height) {
  if (width > 0 && height > 0 && width <= kMostPoints / height) return width;
  throw Error("a transform's size must be from 1 to 2^31, not " + std::to_string(width) +
              (height == 1 ? "" : " x " + std::to_string(height)));
}

[[noreturn]] void refuse_spans(std::size_t in, std::size_t in_frame, std::size_t out, std::size_t out_frame) {
  throw Error("cannot transform " + std::to_string(in) + " values into " + std::to_string(out) + ": each frame of " +
              std::to_string(in_frame) + " gives " + std::to_string(out_frame));
}

/// Spans that start together do not count.
template <class In, class Out>
bool overlap(std::span<In> in, std::span<Out> out) {
  const auto from = reinterpret_cast<std::uintptr_t>(in.data());
  const auto to = reinterpret_cast<std::uintptr_t>(out.data());
  return from != to && from < to + out.size_bytes() && to < from + in.size_bytes();
}

/// What complex and real plans share.
template <class T>
struct FramePlan {
  FramePlan(std::size_t width, std::size_t height, bool real)
      : grid({{height}, {checked_width(width, height)}}, real),
        size(width * height),
        bins(grid.spectrum_values() / 2),
        inverse_scale(static_cast<T>(1 / static_cast<double>(size))) {}

  template <bool kInverse, class In, class Out>
  void run(std::span<const In> in, std::span<Out> out, FftScratch& scratch, const Executor& executor) const {
    const WholeLine<T>* whole = grid.whole(kInverse);
    // The shortest transforms take less time than the general way to them.
    if (whole != nullptr && in.size() == size && out.size() == bins && !overlap(in, out)) {
      return whole->run({reinterpret_cast<const T*>(in.data()), 0}, 1, {reinterpret_cast<T*>(out.data()), 0},
                        twist<kInverse>());
    }
    run_frames<kInverse>(in, out, scratch, executor);
  }

  template <bool kInverse>
  Twist<T> twist() const {
    return kInverse ? Twist<T>{-1, inverse_scale} : Twist<T>{};
  }

  /// Throws unless both spans hold the same number of frames, and either start together or lie apart.
  template <bool kInverse, class In, class Out>
  [[gnu::noinline]] void run_frames(std::span<const In> in, std::span<Out> out, FftScratch& scratch,
                                    const Executor& executor) const {
    const std::size_t in_frame = kInverse ? bins : size;
    const std::size_t out_frame = kInverse ? size : bins;
    const std::size_t frames = in.size() == in_frame ? 1 : in.size() / in_frame;
    if (in.size() != frames * in_frame || out.size() != frames * out_frame)
      refuse_spans(in.size(), in_frame, out.size(), out_frame);
    if (overlap(in, out)) {
      throw Error("a transform's input and output overlap; start both at the same address, or keep them apart");
    }
    const bool in_place = static_cast<const void*>(in.data()) == out.data();
    const std::size_t values = grid.scratch_values() + (kInverse && !in_place ? frames * grid.halfway_values() : 0);
    grid.run(reinterpret_cast<const T*>(in.data()), frames, reinterpret_cast<T*>(out.data()), twist<kInverse>(),
             {FftScratchAccess::reserve<T>(scratch, values), executor});
  }

  Grid<T> grid;
  std::size_t size;
  std::size_t bins;
  T inverse_scale;
};

template <class T>
std::size_t column_bytes(std::size_t height) {
  constexpr std::size_t kWidestStrips = 32;
  const std::size_t strips =
      std::max(kWidestStrips * height * sizeof(std::complex<T>), std::min<std::size_t>(1024 * height, 512 << 10));
  return height == 1 ? 0 : ComplexLine<T>::memory_bytes(height) + strips;
}

}  // namespace
}  // namespace fft

template <std::floating_point T>
struct Fft<T>::Plan : fft::FramePlan<T> {};

template <std::floating_point T>
Fft<T>::Fft(std::size_t width, std::size_t height) : plan_(new Plan{{width, height, false}}) {}

template <std::floating_point T>
std::size_t Fft<T>::size() const {
  return plan_->size;
}

template <std::floating_point T>
void Fft<T>::forward(std::span<const Complex> in, std::span<Complex> out, FftScratch& scratch,
                     const Executor& executor) const {
  plan_->template run<false>(in, out, scratch, executor);
}

template <std::floating_point T>
void Fft<T>::inverse(std::span<const Complex> in, std::span<Complex> out, FftScratch& scratch,
                     const Executor& executor) const {
  plan_->template run<true>(in, out, scratch, executor);
}

template <std::floating_point T>
struct RealFft<T>::Plan : fft::FramePlan<T> {};

template <std::floating_point T>
RealFft<T>::RealFft(std::size_t width, std::size_t height) : plan_(new Plan{{width, height, true}}) {}

template <std::floating_point T>
std::size_t RealFft<T>::size() const {
  return plan_->size;
}

template <std::floating_point T>
std::size_t RealFft<T>::bins() const {
  return plan_->bins;
}

template <std::floating_point T>
void RealFft<T>::forward(std::span<const T> in, std::span<Complex> out, FftScratch& scratch,
                         const Executor& executor) const {
  plan_->template run<false>(in, out, scratch, executor);
}

template <std::floating_point T>
void RealFft<T>::inverse(std::span<const Complex> in, std::span<T> out, FftScratch& scratch,
                         const Executor& executor) const {
  plan_->template run<true>(in, out, scratch, executor);
}

template <class T>
std::size_t fft::transform_bytes(std::size_t width, std::size_t height, bool real) {
  width = checked_width(width, height);
  if (!real) return ComplexLine<T>::memory_bytes(width) + column_bytes<T>(height);
  const std::size_t halfway = height == 1 ? 0 : (width / 2 + 1) * height * sizeof(std::complex<T>);
  return RealLine<T>::memory_bytes(width) + column_bytes<T>(height) + halfway;
}

std::size_t next_fast_size(std::size_t at_least) {
  const std::size_t least = fft::checked_width(std::max<std::size_t>(at_least, 1), 1);
  return fft::cheapest_size(least, std::bit_ceil(least),
                            [](std::size_t size) { return fft::plan_transform<float>(size).cost; });
}

template std::size_t fft::transform_bytes<float>(std::size_t, std::size_t, bool);
template std::size_t fft::transform_bytes<double>(std::size_t, std::size_t, bool);
template class Fft<float>;
template class Fft<double>;
template class RealFft<float>;
template class RealFft<double>;

}  // namespace sigmill
