// The public transforms of strided arrays. What does not lie as a Grid needs it is copied there and back.
#include <sigmill/filters/array_fft.h>

#include <cmath>
#include <cstdint>
#include <numeric>
#include <string>

#include "filters/core/strided_copy.h"
#include "filters/fft/grid.h"
#include "filters/fft/scratch.h"

namespace sigmill {
namespace fft {
namespace {

using Strides = std::vector<std::ptrdiff_t>;

/// `order` lists the axes from the slowest to the fastest.
Strides dense_strides(const std::vector<std::size_t>& shape, const std::vector<std::size_t>& order) {
  Strides strides(shape.size());
  std::size_t stride = 1;
  for (std::size_t place = order.size(); place-- > 0; stride *= shape[order[place]])
    strides[order[place]] = static_cast<std::ptrdiff_t>(stride);
  return strides;
}

/// The array on one side of a transform.
struct Side {
  void check_rank(const Strides& given) const {
    if (given.empty() || given.size() == shape.size()) return;
    throw Error("an array of " + std::to_string(shape.size()) + " axes cannot have " + std::to_string(given.size()) +
                " strides");
  }

  bool suits_grid(const Strides& strides) const {
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      if (shape[axis] > 1 && strides[axis] != in_grid[axis]) return false;
    }
    return true;
  }

  template <class T>
  void copy(const T* from, const Strides& from_strides, T* to, const Strides& to_strides) const {
    std::vector<CopiedAxis> axes(shape.size());
    for (std::size_t axis = 0; axis < shape.size(); ++axis)
      axes[axis] = {static_cast<std::ptrdiff_t>(shape[axis]), from_strides[axis], to_strides[axis]};
    strided_copy(from, std::move(axes), to);
  }

  std::vector<std::size_t> shape;
  Strides in_c_order;
  Strides in_grid;
};

/// The shape, with the axes to transform marked.
std::vector<GridAxis> checked_axes(const std::vector<std::size_t>& shape, const std::vector<std::size_t>& chosen) {
  constexpr double kMostElements = 0x1p48;
  std::vector<GridAxis> axes(shape.size());
  double elements = 1;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    axes[axis] = {shape[axis], false};
    elements *= static_cast<double>(std::max<std::size_t>(shape[axis], 1));
  }
  if (elements > kMostElements) throw Error("an array to transform may have at most 2^48 elements");
  for (const std::size_t axis : chosen) {
    const std::string name = "axis " + std::to_string(axis);
    if (axis >= shape.size()) throw Error("an array of " + std::to_string(shape.size()) + " axes has no " + name);
    if (axes[axis].transformed) throw Error(name + " is listed twice");
    if (shape[axis] == 0 || shape[axis] > kMostPoints)
      throw Error("a transform's size must be from 1 to 2^31, but " + name + " has " + std::to_string(shape[axis]));
    axes[axis].transformed = true;
  }
  return axes;
}

template <class T>
struct ArrayPlan {
  ArrayPlan(std::vector<std::size_t> shape, const ArrayFftOptions& options, bool real)
      : signal{std::move(shape)}, spectrum(signal) {
    std::vector<std::size_t> order(signal.shape.size());
    std::iota(order.begin(), order.end(), 0);
    const std::vector<std::size_t> chosen = options.axes.value_or(order);
    const std::vector<GridAxis> axes = checked_axes(signal.shape, chosen);
    if (real && chosen.empty()) throw Error("a real transform needs an axis to transform");
    if (real) spectrum.shape[chosen.back()] = signal.shape[chosen.back()] / 2 + 1;
    for (Side* side : {&signal, &spectrum}) side->in_c_order = dense_strides(side->shape, order);
    if (real) {
      std::erase(order, chosen.back());
      order.push_back(chosen.back());
    }
    for (Side* side : {&signal, &spectrum}) side->in_grid = dense_strides(side->shape, order);

    double points = 1;
    for (const std::size_t axis : chosen) points *= static_cast<double>(signal.shape[axis]);
    const double share = options.norm == FftNorm::backward ? 1
                         : options.norm == FftNorm::ortho  ? std::sqrt(points)
                                                           : points;
    forward_scale = static_cast<T>(1 / share);
    inverse_scale = static_cast<T>(share / points);

    std::vector<GridAxis> ordered(order.size());
    std::ranges::transform(order, ordered.begin(), [&](std::size_t axis) { return axes[axis]; });
    if (ordered.empty()) ordered.push_back({1});
    if (std::ranges::count(signal.shape, 0) == 0) grid.emplace(std::move(ordered), real);
  }

  template <class In, class Out>
  void run(const Strided<const In>& in, const Strided<Out>& out, bool inverse, FftScratch& scratch,
           const Executor& executor) const {
    const Side& source = inverse ? spectrum : signal;
    const Side& target = inverse ? signal : spectrum;
    source.check_rank(in.strides);
    target.check_rank(out.strides);
    const Strides& in_strides = in.strides.empty() ? source.in_c_order : in.strides;
    const Strides& out_strides = out.strides.empty() ? target.in_c_order : out.strides;
    if (!grid) return;
    if (in.data == nullptr || out.data == nullptr) throw Error("an array to transform has no data");
    const std::size_t in_values = inverse ? grid->spectrum_values() : grid->signal_values();
    const std::size_t out_values = inverse ? grid->signal_values() : grid->spectrum_values();
    const auto* from = reinterpret_cast<const T*>(in.data);
    auto* to = reinterpret_cast<T*>(out.data);
    const bool copies_out = !target.suits_grid(out_strides);
    const bool overlaps = std::less{}(from, to + out_values) && std::less{}(to, from + in_values);
    const bool in_place = from == to && in_values == out_values && std::is_same_v<In, Out>;
    const bool copies_in = !source.suits_grid(in_strides) || (!copies_out && overlaps && !in_place);

    // One copy serves both sides, and comes after what the grid needs.
    const std::size_t own = whole_lines<T>(grid->scratch_values() + (inverse ? grid->halfway_values() : 0));
    T* memory = FftScratchAccess::reserve<T>(scratch, own + (copies_in || copies_out ? grid->spectrum_values() : 0));
    T* copy = memory + own;
    if (copies_in) source.copy(in.data, in_strides, reinterpret_cast<In*>(copy), source.in_grid);
    grid->run(copies_in ? copy : from, 1, copies_out ? copy : to,
              inverse ? Twist<T>{-1, inverse_scale} : Twist<T>{1, forward_scale}, {memory, executor});
    if (copies_out) target.copy(reinterpret_cast<const Out*>(copy), target.in_grid, out.data, out_strides);
  }

  Side signal;
  Side spectrum;
  T forward_scale;
  T inverse_scale;
  std::optional<Grid<T>> grid;  ///< None for an empty array.
};

}  // namespace
}  // namespace fft

template <std::floating_point T>
struct ArrayFft<T>::Plan : fft::ArrayPlan<T> {};

template <std::floating_point T>
ArrayFft<T>::ArrayFft(std::vector<std::size_t> shape, const ArrayFftOptions& options)
    : plan_(new Plan{{std::move(shape), options, false}}) {}

template <std::floating_point T>
const std::vector<std::size_t>& ArrayFft<T>::shape() const {
  return plan_->signal.shape;
}

template <std::floating_point T>
void ArrayFft<T>::forward(const Strided<const Complex>& in, const Strided<Complex>& out, FftScratch& scratch,
                          const Executor& executor) const {
  plan_->run(in, out, false, scratch, executor);
}

template <std::floating_point T>
void ArrayFft<T>::inverse(const Strided<const Complex>& in, const Strided<Complex>& out, FftScratch& scratch,
                          const Executor& executor) const {
  plan_->run(in, out, true, scratch, executor);
}

template <std::floating_point T>
struct RealArrayFft<T>::Plan : fft::ArrayPlan<T> {};

template <std::floating_point T>
RealArrayFft<T>::RealArrayFft(std::vector<std::size_t> shape, const ArrayFftOptions& options)
    : plan_(new Plan{{std::move(shape), options, true}}) {}

template <std::floating_point T>
const std::vector<std::size_t>& RealArrayFft<T>::shape() const {
  return plan_->signal.shape;
}

template <std::floating_point T>
const std::vector<std::size_t>& RealArrayFft<T>::spectrum_shape() const {
  return plan_->spectrum.shape;
}

template <std::floating_point T>
void RealArrayFft<T>::forward(const Strided<const T>& in, const Strided<Complex>& out, FftScratch& scratch,
                              const Executor& executor) const {
  plan_->run(in, out, false, scratch, executor);
}

template <std::floating_point T>
void RealArrayFft<T>::inverse(const Strided<const Complex>& in, const Strided<T>& out, FftScratch& scratch,
                              const Executor& executor) const {
  plan_->run(in, out, true, scratch, executor);
}

template class ArrayFft<float>;
template class ArrayFft<double>;
template class RealArrayFft<float>;
template class RealArrayFft<double>;

}  // namespace sigmill
