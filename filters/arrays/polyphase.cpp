#include "filters/arrays/polyphase.h"

#include "filters/arrays/kernels.h"

namespace sigmill::nd {

template <class T>
void change_rate(ImageView<const T> in, std::span<const T> taps, const RateChange& change, ImageView<T> out) {
  if (change.up == 0 || change.down == 0 || taps.empty() || in.height != out.height)
    throw Error("a change of rate needs a ratio above 0, a tap, and a result for each row");
  // A result meets every up-th tap. Each such phase is stored last tap first, after the zeros that fill its vectors.
  const std::size_t size = round_up(divide_up(taps.size(), change.up), kDotMultiple);
  Buffer<T> phases(size * change.up, T{0});
  for (std::size_t i = 0; i < taps.size(); ++i) phases[(i % change.up + 1) * size - 1 - i / change.up] = taps[i];
  const DotProduct<T> dot = dot_product<T>();
  const std::size_t whole_step = change.down / change.up;
  const std::size_t phase_step = change.down % change.up;
  Buffer<T> at_end(size);
  for (std::size_t y = 0; y < out.height; ++y) {
    const T* samples = in.row(y);
    std::size_t end = change.delay / change.up + 1;  // Of the samples that the result sums.
    std::size_t phase = change.delay % change.up;
    for (T& result : std::span(out.row(y), out.width)) {
      const bool inside = end >= size && end <= in.width;
      for (std::size_t i = 0; i < size && !inside; ++i)
        at_end[i] = end + i >= size && end + i - size < in.width ? samples[end + i - size] : T{0};
      result = dot(inside ? samples + end - size : at_end.data(), &phases[phase * size], size);
      phase += phase_step;
      end += whole_step + (phase >= change.up);
      phase -= phase >= change.up ? change.up : 0;
    }
  }
}

template void change_rate(ImageView<const float>, std::span<const float>, const RateChange&, ImageView<float>);
template void change_rate(ImageView<const double>, std::span<const double>, const RateChange&, ImageView<double>);

}  // namespace sigmill::nd
