// The two ways in which a complex transform is put in order. Both run one transform in each lane.
//
// - A single frame is read as a matrix with a column for each lane. The columns are transformed, and one more pass
//   merges them (the four-step method of Bailey 1990, "FFTs in external or hierarchical memory").
// - Short frames that come in numbers get a lane each, and need no merging.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "filters/fft/cascade.h"

namespace sigmill::fft {

template <class T>
class OrderedPlan {
 public:
  explicit OrderedPlan(std::size_t points);

  std::size_t scratch_size() const { return points_ * frames_at_once(); }

  /// How many frames run() takes side by side if it has that many.
  std::size_t frames_at_once() const { return batch_ ? batch_->cascade.kernels().lanes : 1; }

  /// Transforms `count` frames, with `x` as scratch. A frame is read whole before it is written.
  void run(Direction direction, Frames<const T> in, Frames<T> out, std::size_t count, Split<T> x) const;

 private:
  struct LaneTransform {
    LaneTransform(const Kernels<T>& kernels, std::size_t points)
        : cascade(kernels, Layout::lanes, points), order(cascade.order()) {}

    Cascade<T> cascade;
    std::vector<std::uint32_t> order;
  };

  OrderedPlan(std::size_t points, const Kernels<T>& kernels);

  std::size_t points_;
  LaneTransform columns_;
  Twiddles<T> merge_twiddles_;
  std::optional<LaneTransform> batch_;
};

}  // namespace sigmill::fft
