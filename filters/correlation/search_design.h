// How a search for a template is laid out: which channels are compared, and in what tiles. A signal is a single row.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "filters/convolution/strategy.h"

namespace sigmill {

/// The planes that are compared, made from interleaved channels.
struct ChannelMix {
  std::vector<std::size_t> channels;  ///< A plane for each, unless there are weights.
  std::vector<double> weights;        ///< One for each of `channels`, whose weighted sum is then the only plane.

  std::size_t planes() const { return weights.empty() ? channels.size() : 1; }

  /// Writes one plane of `count` pixels, which have `stride` channels.
  template <class T>
  void extract(const T* pixels, std::size_t stride, std::size_t plane, std::size_t count, double* to) const {
    for (std::size_t i = 0; i < count; ++i, pixels += stride) {
      to[i] = weights.empty() ? pixels[channels[plane]] : 0;
      for (std::size_t k = 0; k < weights.size(); ++k) to[i] += weights[k] * pixels[channels[k]];
    }
  }

  bool operator==(const ChannelMix&) const = default;
};

struct SearchDesign {
  std::size_t width = 1;  ///< The template's.
  std::size_t height = 1;
  ChannelMix mix;               ///< Of the input.
  std::size_t tile_width = 1;   ///< The windows that are scored together, across
  std::size_t tile_height = 1;  ///< and down.
  std::size_t transform = 0;    ///< Its points, or 0 for direct sums.

  /// Chooses tiles and a method for `across` × `down` windows. Signals of similar lengths get the same design.
  void fit(std::size_t across, std::size_t down, LinearMethod method);

  /// The samples from one row of a tile to the next.
  std::size_t pitch() const { return tile_width + width - 1; }
  std::size_t tile_samples() const { return pitch() * (tile_height + height - 1); }

  /// Roughly the nanoseconds for one window by its definition, and for two tiles by a transform of `points`.
  double window_cost() const;
  double pair_cost(std::size_t points) const;

  std::uint64_t table_bytes() const;
  std::uint64_t scratch_bytes() const;  ///< For one call, beside its input and its scores.
  std::string describe() const;

  bool operator==(const SearchDesign&) const = default;
};

}  // namespace sigmill
