// Scores DNA against weight matrices. A word's shortfall from the best score is first summed in bytes, rounded down,
// two bases to a shuffle (after Larralde's lightmotif); the few places that this leaves are scored in double precision.
#pragma once

#include <cstdint>
#include <string_view>

#include "filters/match/motif/score_tail.h"

namespace sigmill::match {

struct MotifRules {
  double pseudocount = 0.25;  ///< For each cell.
  BaseValues background = {0.25, 0.25, 0.25, 0.25};
  std::optional<double> min_score;  ///< In log2 odds. Without it, `max_chance` decides.
  double max_chance = 1e-4;
  bool both_strands = true;
};

struct MotifHit {
  std::uint32_t start = 0;
  std::uint32_t motif = 0;
  bool reverse = false;
  double score = 0;

  auto operator<=>(const MotifHit&) const = default;
};

/// The shortfall of each pair of bases, for two neighbouring columns.
struct alignas(16) PairShortfalls : std::array<std::uint8_t, 16> {};

/// Lists the places below `places` where the shortfalls of `pairs[place]`, `pairs[place + 2]` and so on sum to less
/// than 255. It reads up to kPairSlack bytes past those.
void list_near_words(std::span<const PairShortfalls> tables, const std::uint8_t* pairs, std::size_t places,
                     std::vector<std::uint32_t>& found);
inline constexpr std::size_t kPairSlack = 256;

/// Turns bases (0 to 3, or 4 for any other symbol, which counts as 0) into pairs: 4 × one, plus the next.
void pair_bases(const std::uint8_t* bases, std::size_t count, std::uint8_t* pairs);

/// Threads can share one.
class MotifScanner {
 public:
  struct Motif {
    std::string name;
    std::vector<BaseValues> weights;
    ScoreTail tail;
    std::array<std::vector<PairShortfalls>, 2> tables;  ///< By strand. Empty if it is not searched.
  };

  MotifScanner(const std::vector<CountMatrix>& matrices, const MotifRules& rules);

  const std::vector<Motif>& motifs() const { return motifs_; }
  std::size_t widest() const { return widest_; }

  /// The hits that start below `places` and hold only A, C, G, T and U; by start, motif and strand.
  std::vector<MotifHit> find(std::string_view text, std::size_t places) const;

 private:
  std::vector<Motif> motifs_;
  std::size_t widest_ = 0;
};

}  // namespace sigmill::match
