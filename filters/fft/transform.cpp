#include "filters/fft/transform.h"

#include <sigmill/filters/core.h>

#include <bit>
#include <string>
#include <variant>

#include "filters/fft/bluestein.h"
#include "filters/fft/real_plan.h"

namespace sigmill::fft {
namespace {

/// The longest whose padding by Bluestein a cascade still takes.
constexpr std::size_t kLongestTransform = std::size_t{1} << 30;

/// `Fast` for a power of two from 2 up, and Bluestein for any other size.
template <class T, class Fast>
class Method {
 public:
  explicit Method(std::size_t size) : plan_(choose(size)) {}

  std::size_t scratch_size() const {
    return std::visit([](const auto& plan) { return plan.scratch_size(); }, plan_);
  }

  /// Calls `body` with the plan.
  template <class Body>
  void use(const SplitBuffer<T>& scratch, Body body) const {
    if (scratch.size() < scratch_size()) throw Error("a transform's scratch must come from its make_scratch()");
    std::visit(body, plan_);
  }

 private:
  using Either = std::variant<Fast, Bluestein<T>>;

  static Either choose(std::size_t size) {
    if (size == 0 || size > kLongestTransform) {
      throw Error("a transform's size must be from 1 to 2^30, not " + std::to_string(size));
    }
    return size > 1 && std::has_single_bit(size) ? Either(Fast(size)) : Either(Bluestein<T>(size));
  }

  Either plan_;
};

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
struct ComplexTransform<T>::Plan : Method<T, OrderedPlan<T>> {
  using Method<T, OrderedPlan<T>>::Method;

  void run(Direction direction, std::size_t size, std::span<const std::complex<T>> in, std::span<std::complex<T>> out,
           Scratch& scratch) const {
    const std::size_t count = count_frames(in.size(), size, out.size(), size);
    this->use(scratch, [&](const auto& plan) {
      plan.run(direction, frames_of(in, size), frames_of(out, size), count, scratch.split());
    });
  }
};

template <class T>
ComplexTransform<T>::ComplexTransform(std::size_t size) : size_(size), plan_(std::make_shared<Plan>(size)) {}

template <class T>
auto ComplexTransform<T>::make_scratch() const -> Scratch {
  return Scratch(plan_->scratch_size());
}

template <class T>
void ComplexTransform<T>::forward(std::span<const std::complex<T>> in, std::span<std::complex<T>> out,
                                  Scratch& scratch) const {
  plan_->run(Direction::forward, size_, in, out, scratch);
}

template <class T>
void ComplexTransform<T>::inverse(std::span<const std::complex<T>> in, std::span<std::complex<T>> out,
                                  Scratch& scratch) const {
  plan_->run(Direction::inverse, size_, in, out, scratch);
}

template <class T>
struct RealTransform<T>::Plan : Method<T, RealPlan<T>> {
  using Method<T, RealPlan<T>>::Method;
};

template <class T>
RealTransform<T>::RealTransform(std::size_t size) : size_(size), plan_(std::make_shared<Plan>(size)) {}

template <class T>
auto RealTransform<T>::make_scratch() const -> Scratch {
  return Scratch(plan_->scratch_size());
}

template <class T>
void RealTransform<T>::forward(std::span<const T> in, std::span<std::complex<T>> out, Scratch& scratch) const {
  const std::size_t count = count_frames(in.size(), size_, out.size(), bins());
  plan_->use(scratch, [&](const auto& plan) {
    plan.forward_real({in.data(), size_}, frames_of(out, bins()), count, scratch.split());
  });
}

template <class T>
void RealTransform<T>::inverse(std::span<const std::complex<T>> in, std::span<T> out, Scratch& scratch) const {
  const std::size_t count = count_frames(in.size(), bins(), out.size(), size_);
  plan_->use(scratch, [&](const auto& plan) {
    plan.inverse_real(frames_of(in, bins()), {out.data(), size_}, count, scratch.split());
  });
}

template class ComplexTransform<float>;
template class ComplexTransform<double>;
template class RealTransform<float>;
template class RealTransform<double>;

}  // namespace sigmill::fft
