// Linear filtering by its definition, and a short way to run the real thing on the same data.
#pragma once

#include <cmath>
#include <vector>

#include "filters/convolution/linear_filter.h"
#include "tests/support/testing.h"

namespace sigmill::test {

inline constexpr LinearMethod kLinearMethods[] = {LinearMethod::direct, LinearMethod::fft};

template <class T>
struct Picture {
  std::size_t width;
  std::size_t height;
  std::size_t channels;
  std::vector<T> samples = std::vector<T>(width * height * channels);

  T& at(std::size_t x, std::size_t y, std::size_t c = 0) { return samples[(y * width + x) * channels + c]; }
};

template <class T>
Picture<T> random_picture(std::size_t width, std::size_t height, std::size_t channels, std::uint64_t seed) {
  return {width, height, channels, random_values<T>(width * height * channels, seed)};
}

/// Centred windows. With a policy that omits, NaN is left out and the other weights are scaled up.
template <class In>
std::vector<double> filter_by_definition(Picture<In> in, const Kernel& kernel, Border border,
                                         NanPolicy nan = NanPolicy::propagate) {
  const auto source = [&](std::size_t at, std::size_t size, std::size_t length) {
    return border_index(static_cast<std::int64_t>(at - size / 2), static_cast<std::int64_t>(length), border);
  };
  std::vector<double> out;
  for (std::size_t i = 0; i < in.samples.size(); ++i) {
    const std::size_t pixel = i / in.channels;
    double sum = 0;
    double weight = 0;
    for (std::size_t down = 0; down < kernel.shape.height; ++down) {
      const auto y = source(pixel / in.width + down, kernel.shape.height, in.height);
      for (std::size_t across = 0; across < kernel.shape.width; ++across) {
        const auto x = source(pixel % in.width + across, kernel.shape.width, in.width);
        const double value = x && y ? static_cast<double>(in.at(*x, *y, i % in.channels)) : 0.0;
        if (std::isnan(value) && nan != NanPolicy::propagate) continue;
        sum += kernel.at(across, down) * value;
        weight += kernel.at(across, down);
      }
    }
    const auto own = static_cast<double>(in.samples[i]);
    out.push_back(nan == NanPolicy::propagate ? sum : nan == NanPolicy::omit && std::isnan(own) ? own : sum / weight);
  }
  return out;
}

struct FilterRun {
  LinearMethod method = LinearMethod::automatic;
  Border border = Border::mirror;
  SumRules rules;
  std::optional<std::size_t> alpha;
  bool signal = false;  ///< The picture's one row goes the way of signals.
  Executor executor;
};

template <class T, class In>
std::vector<T> run_filter(const Picture<In>& in, const Kernel& kernel, const FilterRun& run) {
  const KernelShape& shape = kernel.shape;
  FilterDesign design{.work = {shape, std::nullopt, in.channels, sample_type_of<T>(), run.method},
                      .rules = run.rules,
                      .border = run.border,
                      .left = shape.width / 2,
                      .alpha = run.alpha};
  if (!run.signal) design.work.image = {in.width, in.height};
  const LinearFilter filter(design, {kernel});
  std::vector<T> out(in.samples.size());
  if (run.signal) {
    const ImageView<const In> column{in.samples.data(), 1, in.width, in.channels};
    const auto padded = pad_rows(column, shape.width / 2, (shape.width - 1) / 2, run.border);
    std::vector<T> frames;
    for (const In* frame : padded.pointers) frames.insert(frames.end(), frame, frame + in.channels);
    filter.apply<T>(frames, out, 0, run.executor);
  } else {
    const ImageView<const In> image{in.samples.data(), in.width, in.height, in.channels};
    const auto padded = pad_rows(image, shape.height / 2, (shape.height - 1) / 2, run.border);
    filter.apply(padded.view(), ImageView<T>{out.data(), in.width, in.height, in.channels}, run.executor);
  }
  return out;
}

/// Within `tolerance`, times the expected magnitude where that is above 1. NaN and infinities must match.
template <class T>
testing::AssertionResult agrees(const std::vector<T>& got, const std::vector<double>& expected, double tolerance) {
  if (got.size() != expected.size()) return testing::AssertionFailure() << "the sizes differ";
  for (std::size_t i = 0; i < got.size(); ++i) {
    const double error = std::abs(got[i] - expected[i]) / std::max(1.0, std::abs(expected[i]));
    if (error <= tolerance || got[i] == expected[i] || (std::isnan(got[i]) && std::isnan(expected[i]))) continue;
    return testing::AssertionFailure() << "sample " << i << " is " << got[i] << ", not " << expected[i];
  }
  return testing::AssertionSuccess();
}

/// Runs `body` for both methods on every SIMD level.
template <class Body>
void for_each_way(Body body) {
  for_each_simd_level([&] {
    for (const LinearMethod method : kLinearMethods) {
      SCOPED_TRACE(method == LinearMethod::fft ? "fft" : "direct");
      body(method);
    }
  });
}

}  // namespace sigmill::test
