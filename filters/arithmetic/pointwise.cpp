#include "filters/arithmetic/pointwise.h"

#include <cmath>
#include <cstring>
#include <functional>
#include <vector>

namespace sigmill {
namespace {

template <std::size_t kBytes>
void pick_samples(const std::byte* in, std::size_t channels, std::span<const std::size_t> picks,
                  std::span<std::byte> out) {
  const std::size_t pixels = out.size() / kBytes / picks.size();
  for (std::size_t to = 0; to < picks.size(); ++to) {
    const std::byte* from = in + picks[to] * kBytes;
    for (std::size_t i = 0; i < pixels; ++i)
      std::memcpy(&out[(i * picks.size() + to) * kBytes], from + i * channels * kBytes, kBytes);
  }
}

}  // namespace

template <class T>
void combine_samples(const Combination& how, std::span<const T> first, std::span<const T> second, std::span<T> out) {
  const auto apply = [&, weight = static_cast<T>(how.weight)](auto operation) {
    for (std::size_t i = 0; i < out.size(); ++i) out[i] = operation(first[i], weight * second[i]);
  };
  switch (how.operation) {
    case Operation::add: return apply(std::plus());
    case Operation::subtract: return apply(std::minus());
    case Operation::multiply: return apply(std::multiplies());
    case Operation::divide: return apply(std::divides());
    case Operation::min: return apply([](T a, T b) { return b < a || std::isnan(b) ? b : a; });
    case Operation::max: return apply([](T a, T b) { return b > a || std::isnan(b) ? b : a; });
    case Operation::mask:
      return apply([masked = static_cast<T>(how.masked)](T a, T b) { return b < 0 || b > 0 ? a : masked; });
  }
}

void pick_channels(std::span<const std::byte> in, std::size_t channels, std::size_t sample_bytes,
                   std::span<const std::size_t> picks, std::span<std::byte> out) {
  switch (sample_bytes) {
    case 1: return pick_samples<1>(in.data(), channels, picks, out);
    case 2: return pick_samples<2>(in.data(), channels, picks, out);
    case 4: return pick_samples<4>(in.data(), channels, picks, out);
    case 8: return pick_samples<8>(in.data(), channels, picks, out);
    default: return pick_samples<16>(in.data(), channels, picks, out);
  }
}

template <class T>
void mix_channels(std::span<const T> in, std::span<const double> weights, std::optional<std::size_t> alpha,
                  std::span<T> out) {
  const std::size_t channels = weights.size();
  const std::size_t stride = alpha ? 2 : 1;
  std::vector<double> sums(in.size() / channels);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const double weight = weights[channel];
    for (std::size_t i = 0; weight != 0 && i < sums.size(); ++i) sums[i] += weight * in[i * channels + channel];
  }
  for (std::size_t i = 0; i < sums.size(); ++i) out[i * stride] = static_cast<T>(sums[i]);
  for (std::size_t i = 0; alpha && i < sums.size(); ++i) out[2 * i + 1] = in[i * channels + *alpha];
}

template void combine_samples(const Combination&, std::span<const float>, std::span<const float>, std::span<float>);
template void combine_samples(const Combination&, std::span<const double>, std::span<const double>, std::span<double>);
template void mix_channels(std::span<const float>, std::span<const double>, std::optional<std::size_t>,
                           std::span<float>);
template void mix_channels(std::span<const double>, std::span<const double>, std::optional<std::size_t>,
                           std::span<double>);

}  // namespace sigmill
