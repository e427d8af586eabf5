#include "transforms.h"

#include <atomic>
#include <future>

#include "filters/arrays/dense.h"
#include "gil.h"

namespace sigmill::python {
namespace {

std::vector<std::size_t> sizes_of(const nb::tuple& sizes) {
  std::vector<std::size_t> values(sizes.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = nb::cast<std::size_t>(sizes[i]);
  return values;
}

/// A transform has a few loops at most, and only a large one has any, so each starts its own threads.
Executor on_threads(std::size_t threads) {
  if (threads <= 1) return {};
  return Executor([threads](std::size_t count, const Executor::Body& body) {
    std::atomic<std::size_t> next = 0;
    const auto take_turns = [&] {
      for (std::size_t index = next++; index < count; index = next++) body(index);
    };
    std::vector<std::future<void>> helpers(std::min(threads, count) - 1);
    for (std::future<void>& helper : helpers) helper = std::async(take_turns);
    take_turns();
    for (std::future<void>& helper : helpers) helper.get();
  });
}

template <class T>
Strided<T> strided(MutableArrayView view, const std::vector<std::size_t>& shape) {
  if (view.type != sigmill::dtype_of<std::remove_const_t<T>>() || view.shape != shape)
    throw UsageError("an array does not fit the transform's plan");
  for (std::ptrdiff_t& stride : view.strides) stride /= static_cast<std::ptrdiff_t>(sizeof(T));
  return {static_cast<T*>(view.data), std::move(view.strides)};
}

template <class T>
const std::vector<std::size_t>& spectrum_shape_of(const ArrayFft<T>& plan) {
  return plan.shape();
}
template <class T>
const std::vector<std::size_t>& spectrum_shape_of(const RealArrayFft<T>& plan) {
  return plan.spectrum_shape();
}

}  // namespace

Transform::Plan Transform::plan_for(std::vector<std::size_t> shape, const ArrayFftOptions& options, bool is_real,
                                    bool is_single) {
  if (is_real && is_single) return RealArrayFft<float>(std::move(shape), options);
  if (is_real) return RealArrayFft<double>(std::move(shape), options);
  if (is_single) return ArrayFft<float>(std::move(shape), options);
  return ArrayFft<double>(std::move(shape), options);
}

Transform::Transform(const nb::tuple& shape, const nb::tuple& axes, bool is_real, bool is_single, int norm)
    : plan_(plan_for(sizes_of(shape), {sizes_of(axes), static_cast<FftNorm>(norm)}, is_real, is_single)) {}

void Transform::run(nb::handle in, nb::handle out, bool inverse, std::size_t threads) const {
  constexpr std::size_t kMostKeptPoints = std::size_t{1} << 20;
  const LockedArray from(in, false);
  const LockedArray to(out, true);
  const auto apply = [&]<template <class> class Kind, class T>(const Kind<T>& plan) {
    using Complex = std::complex<T>;
    using Sample = std::conditional_t<std::is_same_v<Kind<T>, ArrayFft<T>>, Complex, T>;
    thread_local FftScratch kept;
    FftScratch own;
    FftScratch& scratch = nd::product_of(plan.shape()) <= kMostKeptPoints ? kept : own;
    auto source = from.view<MutableArrayView>();
    auto target = to.view<MutableArrayView>();
    const ReleasedGil released;
    if (inverse) {
      plan.inverse(strided<const Complex>(std::move(source), spectrum_shape_of(plan)),
                   strided<Sample>(std::move(target), plan.shape()), scratch, on_threads(threads));
    } else {
      plan.forward(strided<const Sample>(std::move(source), plan.shape()),
                   strided<Complex>(std::move(target), spectrum_shape_of(plan)), scratch, on_threads(threads));
    }
  };
  std::visit(apply, plan_);
}

}  // namespace sigmill::python
