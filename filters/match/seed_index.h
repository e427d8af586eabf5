// The tables of the seed index, and the pass that looks a text up in them.
#pragma once

#include <cstdint>
#include <vector>

#include "filters/match/engine.h"

namespace sigmill::match {

/// The bits of packed codes that one load gives, wherever in a byte they begin.
inline constexpr std::size_t kSketchBits = 56;

/// A piece of a probe, with a sketch of the probe's start that turns most false candidates away in a few instructions.
struct Seed {
  std::uint64_t codes = 0;
  std::uint64_t plain = 0;  ///< The lowest bit of each symbol that has just one code.
  std::uint32_t probe = 0;
  std::uint32_t offset = 0;
  std::uint32_t max_mismatches = 0;
};

/// A hash table from keys to seeds, behind a bitmap that is small enough to stay in the cache.
struct SeedIndex {
  std::size_t code_bits = 0;
  std::size_t farthest_offset = 0;
  std::uint32_t multiplier = 0;  ///< Its low bits are 0, so that what follows a key in a word drops out.
  std::size_t filter_shift = 0;
  std::size_t bucket_shift = 0;
  std::vector<std::uint64_t> filter;
  std::vector<std::uint32_t> bucket_starts;
  std::vector<std::uint32_t> entries;  ///< Numbers of seeds.
  std::vector<Seed> seeds;

  std::uint32_t hash(std::uint64_t codes) const { return static_cast<std::uint32_t>(codes) * multiplier; }
};

/// Adds the hits of the index's probes. False if the block must stop.
bool search_index(const SeedIndex& index, const std::array<std::uint8_t, 256>& code_of_byte, const Query& query,
                  const Classes& classes, Block& block);

}  // namespace sigmill::match
