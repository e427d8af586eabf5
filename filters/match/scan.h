// The vector kernels of the bit-parallel scan, and the data that its engine hands them.
#pragma once

#include <cstdint>
#include <span>

#include "filters/match/engine.h"

namespace sigmill::match {

inline constexpr std::size_t kWordBits = 64;

/// The scan takes a group of places at a time; at most this many.
inline constexpr std::size_t kWidestGroup = 1024;

/// Steps between two checks of whether a whole group has failed. Few pass eight, so the branch is predictable.
inline constexpr std::size_t kCheckEvery = 8;

/// One symbol of a probe that is no wildcard.
struct ScanStep {
  std::uint32_t offset = 0;
  std::uint32_t plane = 0;
};

struct ScanProgram {
  std::uint32_t probe = 0;
  std::uint32_t max_mismatches = 0;
  std::span<const ScanStep> exact;  ///< These allow no mismatch.
  std::span<const ScanStep> loose;
};

/// A stretch of a block as bit planes. A plane has a 1 wherever the text matches its symbol.
struct ScanTile {
  std::uint64_t* planes = nullptr;
  std::size_t words = 0;  ///< Of each plane: enough for whole groups, the longest probe and one more.
  std::size_t origin = 0;
  std::size_t places = 0;

  std::uint64_t* plane(std::size_t index) const { return planes + index * words; }
};

/// Sets a bit for each of `words` × 64 classes: whether it is the wanted one.
void mark_class(const std::uint8_t* classes, std::size_t words, std::uint8_t wanted, std::uint64_t* plane);

/// Adds a probe's hits to the block, whose budget earns `share` for each place. False if the block must stop.
bool scan_tile(const ScanTile& tile, const ScanProgram& program, double share, Block& block);

/// What one step costs for each place, at the SIMD level in force.
double step_nanoseconds(std::size_t max_mismatches);

}  // namespace sigmill::match
