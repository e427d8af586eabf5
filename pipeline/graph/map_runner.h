// Runs a Map: collects an item's chunks, and defers one call for each block of output as soon as its input is there.
#pragma once

#include <deque>

#include "pipeline/graph/plan.h"

namespace sigmill {

class MapRunner : public Fold {
 public:
  /// `map` must outlive the calls that this defers.
  MapRunner(const Map& map, Kind input) : map_(map), input_(input) {}

  void take(const ChunkPtr& chunk, Emitter& out) override;
  void finish(Emitter& out) override;

 private:
  void cut(bool ended, Emitter& out);
  Range input_for(Range output) const;
  Range with_border_sources(Range input) const;

  const Map& map_;
  Kind input_;
  std::deque<PlacedChunk> chunks_;
  std::int64_t known_ = 0;  // The input's length so far.
  std::int64_t next_ = 0;   // The first output that has not been deferred.
};

}  // namespace sigmill
