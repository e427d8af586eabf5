// Picks hits from scores that arrive in rows: the best window, then the best that is no neighbour of a hit, and so on.
// Of equal scores the earlier is the better. The result does not depend on how the rows are cut.
//
// A window waits only while a better neighbour may still come, and only if it can still be among the hits asked for.
#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <span>
#include <unordered_map>
#include <vector>

#include "filters/correlation/score.h"

namespace sigmill {

struct TemplateHit {
  std::int64_t y = 0;  ///< A signal has a row for each window.
  std::int32_t x = 0;
  Score score = 0;
  bool operator==(const TemplateHit&) const = default;
};

struct HitRules {
  std::size_t width = 1;   ///< The scores in a row.
  std::size_t across = 1;  ///< Neighbours are less than this far apart across,
  std::size_t down = 1;    ///< and less than this far down.
  Score least = -kFullScore;
  std::size_t top = SIZE_MAX;
};

class HitPicker {
 public:
  explicit HitPicker(const HitRules& rules);

  /// The next whole rows.
  void take(std::span<const Score> scores);

  /// The hits, best first.
  std::vector<TemplateHit> finish();

  std::int64_t rows() const { return rows_; }
  std::size_t bytes() const;

 private:
  void gather(std::span<const Score> scores);
  void decide(std::int64_t unseen_row);
  bool is_beside_a_hit(const TemplateHit& window) const;

  HitRules rules_;
  std::size_t cells_across_;  // A cell is `across` × `down` windows, so it holds at most one hit.
  Score floor_;               // No window still to come can be a wanted hit with less.
  std::int64_t rows_ = 0;
  std::vector<TemplateHit> waiting_;
  std::size_t undecided_ = 0;
  std::unordered_map<std::uint64_t, TemplateHit> hits_;  // By cell.
  std::priority_queue<Score, std::vector<Score>, std::greater<>> best_scores_;
};

}  // namespace sigmill
