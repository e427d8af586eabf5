// Many patterns with k edits: of k + 1 pieces of a hit, one is free of edits. So the pieces go into the seed index, and
// a pattern is tried only where one of them is found.
#pragma once

#include <functional>
#include <memory>

#include "filters/match/engine.h"

namespace sigmill::match {

/// A probe that may lie about here.
struct Diagonal {
  std::uint32_t probe = 0;
  std::int32_t start = 0;  ///< Along the forward text, were it free of insertions and deletions.
};

class EditSeeds {
 public:
  /// `check_nanoseconds` is what trying a diagonal takes.
  EditSeeds(const Query& query, double check_nanoseconds);
  EditSeeds(const EditSeeds&) = delete;
  EditSeeds& operator=(const EditSeeds&) = delete;

  const Estimate& estimate() const { return estimate_; }

  /// Hands over the diagonals, some at a time. False if it gave up, as it does where they would take longer than
  /// `most_nanoseconds` a place.
  bool find(std::string_view text, double most_nanoseconds,
            const std::function<void(std::span<const Diagonal>)>& take) const;

 private:
  void cut(const Probe& probe, const Query& query);

  Query pieces_;
  std::size_t pieces_each_;
  std::vector<std::int32_t> offsets_;  // Of each probe of pieces_, in its own probe.
  double density_ = 0;                 // Diagonals for each place of random text.
  double check_nanoseconds_;
  Classes classes_;
  std::unique_ptr<Engine> engine_;
  Estimate estimate_;
};

}  // namespace sigmill::match
