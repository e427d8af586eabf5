// What the steps of the match stage share: the search, and the hits of one block.
#pragma once

#include <optional>

#include "filters/match/finder.h"
#include "pipeline/stages/sequence/block_text.h"
#include "pipeline/stages/sequence/circles.h"
#include "pipeline/stages/sequence/match_patterns.h"

namespace sigmill {

/// Of a longer run, the column `matched` shows this many symbols.
inline constexpr std::int64_t kShownOfARun = 10'000;

/// All that the options decide.
struct Search {
  Search(const Settings& settings, match::PatternSet patterns);

  /// The most symbols that a row shows.
  std::int64_t shown() const { return std::max(finder.longest(), finder.has_runs() ? kShownOfARun : 0); }

  /// A Map over blocks with the margins that this search needs. It lacks only its `run`.
  Map blocks() const;

  PatternLabels labels;
  match::Finder finder;
  RecordsAsked records;
  Circles circles;
  bool inverts;
  bool counts;
  bool shows_matched;
  bool shows_edits;
};
using SearchPtr = std::shared_ptr<const Search>;

/// The hits of one block, and what it takes to spell them out.
struct HitBlock {
  std::int64_t origin = 0;
  match::SiteBatch batch;
  std::optional<BlockText> text;  // If there are hits.

  match::EngineUse use;
  std::vector<match::Stretch> left_over;  // Later places of the block, with hits for which there was no room.
  std::optional<InputBlock> input;        // If any are left over.
};
using HitBlockPtr = std::shared_ptr<HitBlock>;

inline const HitBlockPtr& hit_block_in(const ChunkPtr& chunk) {
  return std::any_cast<const HitBlockPtr&>(std::get<Partial>(*chunk).value);
}

/// A Map that searches, and a Fold that follows each block with what was left over of it.
std::vector<Step> find_hit_blocks(const SearchPtr& search);

}  // namespace sigmill
