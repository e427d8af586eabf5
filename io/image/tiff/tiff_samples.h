// From TIFF's stored samples to values in memory: any number of bits, then palettes, calibration,
// min-is-white and no-data.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "io/data/chunk.h"
#include "io/data/header.h"

namespace sigmill {

/// From a signed 16-bit value to its place among all 65,536.
inline constexpr int kSignedBias = 32768;

struct TiffSamples {
  enum class Format { natural, integer, real };

  int bits = 8;
  Format format = Format::natural;
  std::size_t channels = 1;                          ///< As stored.
  bool min_is_white = false;                         ///< The first channel must be inverted.
  bool stretched = false;                            ///< An odd depth is scaled up to fill its type.
  std::vector<std::uint16_t> palette;                ///< Red, green and blue for each index in the first channel.
  bool deep_palette = false;                         ///< It needs 16 bits.
  bool all_types = false;                            ///< As in ReadOptions.
  bool biased = false;                               ///< Signed 16-bit values are stored with 32768 added.
  bool masked = false;                               ///< A mask will turn some into NaN.
  std::shared_ptr<const std::vector<float>> levels;  ///< What each level stands for, from the lowest on; or null.
  std::optional<double> no_data;
  std::optional<std::size_t> alpha;  ///< As stored.

  Depth depth() const;       ///< The nearest that holds the values in memory.
  SampleType type() const;   ///< The smallest that is exact.
  bool is_verbatim() const;  ///< A stored sample has the bytes that it has in memory.

  /// Turns stored samples from one byte order to the other.
  void swap_bytes(std::span<std::byte> bytes) const;

  /// Puts `count` samples, which start on a byte and are in this machine's order, `stride` samples apart.
  void unpack(const std::byte* from, std::size_t count, std::byte* to, std::size_t stride) const;

  /// Turns unpacked rows into what they mean.
  Array interpret(Array rows) const;
};

}  // namespace sigmill
