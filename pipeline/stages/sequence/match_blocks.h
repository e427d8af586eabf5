// What the steps of the match stage share: the search, and the hits of one block.
#pragma once

#include <optional>

#include "filters/match/matcher.h"
#include "pipeline/graph/plan.h"
#include "pipeline/stages/sequence/match_patterns.h"

namespace sigmill {

inline bool wants_features(const Settings& settings) { return settings.flag("bed") || settings.flag("gtf"); }

/// All that the options decide.
struct Search {
  Search(const Settings& settings, match::Query query)
      : labels(gather_patterns(settings, query)),
        matcher(std::move(query), settings.choice<match::Method>("method")),
        circular(settings.flag("circular")),
        counts(settings.flag("count")),
        shows_matched(!counts && !settings.flag("hide-matched") && !wants_features(settings)) {}

  /// How far a hit can reach past its start.
  std::int64_t overlap() const { return static_cast<std::int64_t>(matcher.query().longest()) - 1; }

  PatternLabels labels;
  match::Matcher matcher;
  bool circular;
  bool counts;
  bool shows_matched;
};
using SearchPtr = std::shared_ptr<const Search>;

/// The hits of one block, and what it takes to spell them out.
struct HitBlock {
  std::int64_t origin = 0;
  std::vector<match::Hit> hits;
  std::vector<std::int64_t> record_starts;  // Of the records that have hits.
  Strings record_names;
  std::size_t widest_name = 0;
  Buffer<char> symbols;

  match::EngineUse use;
  std::vector<Range> left_over;     // Later places of the block, with hits for which there was no room.
  std::optional<InputBlock> input;  // If any are left over.
};
using HitBlockPtr = std::shared_ptr<const HitBlock>;

inline const HitBlockPtr& hit_block_in(const ChunkPtr& chunk) {
  return std::any_cast<const HitBlockPtr&>(std::get<Partial>(*chunk).value);
}

}  // namespace sigmill
