// Runs a Map: collects an item's chunks, and defers one call for each block of output as soon as its input is there.
#pragma once

#include <deque>

#include "pipeline/graph/plan.h"

namespace sigmill {

/// The whole blocks that cover `wanted`, as far as the Map can ever give them.
Range blocks_covering(const Map& map, Range wanted);

/// The rows that the Map must be given for those blocks to come out as they would from the whole item.
Range rows_needed(const Map& map, Range wanted);

class MapRunner : public Fold {
 public:
  /// `map` must outlive the calls that this defers. The chunks start at `first_row`, and it makes only `blocks`.
  MapRunner(const Map& map, Kind input, std::int64_t first_row, Range blocks)
      : map_(map), input_(input), known_(first_row), next_(blocks.begin), end_(blocks.end) {}

  void take(const ChunkPtr& chunk, Emitter& out) override;
  void finish(Emitter& out) override;

 private:
  void cut(bool ended, Emitter& out);
  std::int64_t oldest_needed() const;
  Range with_border_sources(Range input) const;

  const Map& map_;
  Kind input_;
  std::deque<PlacedChunk> chunks_;
  std::int64_t known_;  // The input's length so far.
  std::int64_t next_;   // The first output that has not been deferred.
  std::int64_t end_;
};

}  // namespace sigmill
