// Arithmetic on interleaved pixels or frames that looks at no neighbour. T is float or double.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace sigmill {

enum class Operation { add, subtract, multiply, divide, min, max, mask };

struct Combination {
  Operation operation = Operation::add;
  double weight = 1;  ///< On the second operand.
  double masked = 0;  ///< What `mask` gives elsewhere.
};

/// out = first ∘ weight × second, as in NumPy: NaN in either gives NaN, also for min and max. `mask` keeps `first`
/// wherever the second is neither 0 nor NaN. All three are equally long, and `out` may be either.
template <class T>
void combine_samples(const Combination& how, std::span<const T> first, std::span<const T> second, std::span<T> out);

/// Channel i of `out` becomes channel `picks[i]` of `in`, whose samples have `sample_bytes` each.
void pick_channels(std::span<const std::byte> in, std::size_t channels, std::size_t sample_bytes,
                   std::span<const std::size_t> picks, std::span<std::byte> out);

/// The weighted sum of each pixel's channels, followed by its alpha if there is one. A weight of 0 leaves its channel
/// out, even if that is NaN.
template <class T>
void mix_channels(std::span<const T> in, std::span<const double> weights, std::optional<std::size_t> alpha,
                  std::span<T> out);

}  // namespace sigmill
