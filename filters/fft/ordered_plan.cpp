#include "filters/fft/ordered_plan.h"

namespace sigmill::fft {

template <class T>
OrderedPlan<T>::OrderedPlan(std::size_t points) : OrderedPlan(points, kernels_for_square<T>(check_size(points))) {}

template <class T>
OrderedPlan<T>::OrderedPlan(std::size_t points, const Kernels<T>& kernels)
    : points_(points),
      columns_(kernels, points / kernels.lanes),
      merge_twiddles_(Twiddles<T>::for_neighbours(points, kernels.lanes, kernels.lanes)) {
  // A frame that fills the widest vectors alone is faster alone: it is transposed once, not twice, and in less cache.
  const Kernels<T>& widest = widest_kernels<T>(2 * points);
  if (widest.lanes > kernels.lanes) batch_.emplace(widest, points);
}

template <class T>
void OrderedPlan<T>::run(Direction direction, Frames<const T> in, Frames<T> out, std::size_t count, Split<T> x) const {
  const Split<T> oriented = direction == Direction::forward ? x : x.swapped();
  std::size_t frame = 0;
  for (; batch_ && frame + frames_at_once() <= count; frame += frames_at_once()) {
    const OrderingKernels<T>& ordering = batch_->cascade.kernels().ordering;
    ordering.frames_to_lanes(in.from(frame), points_, oriented);
    batch_->cascade.forward(x);
    ordering.lanes_to_frames(oriented, batch_->order, out.from(frame));
  }
  for (; frame < count; ++frame) {
    const OrderingKernels<T>& ordering = columns_.cascade.kernels().ordering;
    ordering.deinterleave(in[frame], points_, oriented);
    columns_.cascade.forward(x);
    ordering.merge_lanes(x, columns_.order, merge_twiddles_, direction, out[frame]);
  }
}

template class OrderedPlan<float>;
template class OrderedPlan<double>;

}  // namespace sigmill::fft
