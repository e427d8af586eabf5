// Finds patterns of every kind in records: with mismatches or with edits, of one length or of many, and runs.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "filters/match/edits/edit_engine.h"
#include "filters/match/matcher.h"
#include "filters/match/pattern_set.h"
#include "filters/match/repeats/repeat_engine.h"

namespace sigmill::match {

/// Threads can share one. It allocates nothing large before its first search.
class Finder {
 public:
  /// The set needs a pattern.
  Finder(PatternSet patterns, Method method);
  Finder(const Finder&) = delete;
  Finder& operator=(const Finder&) = delete;

  const Rules& rules() const { return patterns_.rules(); }
  std::size_t patterns() const { return patterns_.size(); }
  std::size_t pattern_of(const Site& site) const { return site.probe >> (patterns_.strands() - 1); }
  bool is_reverse(const Site& site) const { return (site.probe & (patterns_.strands() - 1)) != 0; }

  /// Its stride is a good number of places for one search, and its bytes are for such a call, one batch included.
  const Estimate& estimate() const { return estimate_; }

  /// The longest site other than a run, and the text that a search must see on either side of its places.
  std::int64_t longest() const { return longest_; }
  std::int64_t before() const { return before_; }
  std::int64_t after() const { return after_; }

  bool has_runs() const { return std::ranges::any_of(patterns_.shapes(), &Shape::is_run); }
  bool has_anchors() const {
    return std::ranges::any_of(patterns_.shapes(), [](const Shape& shape) { return shape.at_start || shape.at_end; });
  }

  /// Hands over the sites that start in `places`, which lie below 2^31, in order and in batches of bounded size. There
  /// is a single batch for the places of one that was given before. Doubts are for a SiteJoiner.
  EngineUse search(const RecordText& text, Stretch places, const std::function<void(SiteBatch)>& take) const;

  /// With edits: how the pattern lies on `matched`, the site's text on the forward strand.
  Alignment align(const Site& site, std::string_view matched) const { return edits_->align(site, matched); }

 private:
  void add_fixed_sites(const RecordText& text, std::int64_t origin, std::span<const Hit> hits,
                       std::vector<Site>& sites) const;
  EngineUse search_fixed(const RecordText& text, Stretch places, const std::function<void(SiteBatch)>& take) const;
  bool fill(const RecordText& text, std::size_t max_sites, SiteBatch& batch, EngineUse& use) const;
  void include(const Estimate& part);

  PatternSet patterns_;
  std::optional<Matcher> fixed_;
  std::optional<EditEngine> edits_;
  std::optional<RepeatEngine> repeats_;
  Estimate estimate_;
  std::int64_t longest_ = 0;
  std::int64_t before_ = 0;
  std::int64_t after_ = 0;
};

}  // namespace sigmill::match
