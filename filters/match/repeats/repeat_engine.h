// Finds the patterns whose lengths vary. That of an open repeat gives runs: rows of whole units that no further unit
// extends at either end.
#pragma once

#include "filters/match/matcher.h"
#include "filters/match/pattern_set.h"
#include "filters/match/sites.h"

namespace sigmill::match {

/// Threads can share one. The set must outlive it.
class RepeatEngine {
 public:
  explicit RepeatEngine(const PatternSet& patterns);

  const Estimate& estimate() const { return estimate_; }

  /// As a Finder has them.
  std::int64_t longest() const { return longest_; }
  std::int64_t before() const { return before_; }
  std::int64_t after() const { return after_; }

  /// Adds the sites and links of the batch's places. False if it gave up, as it does past `max_sites`.
  bool find(const RecordText& text, std::size_t max_sites, SiteBatch& batch, EngineUse& use) const;

 private:
  const PatternSet& patterns_;
  Classes classes_;
  Estimate estimate_;
  std::int64_t longest_ = 0;
  std::int64_t before_ = 0;
  std::int64_t after_ = 0;
};

}  // namespace sigmill::match
