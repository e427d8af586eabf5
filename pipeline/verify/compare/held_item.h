// A whole item in memory, and a stage's run on it, timed without any reading or writing.
#pragma once

#include "pipeline/graph/engine.h"

namespace sigmill {

struct HeldItem {
  Layout layout;  ///< With its length, if it is an array.
  std::vector<ChunkPtr> chunks;
  std::uint64_t bytes = 0;

  /// A page of a file.
  struct Frame {
    Header header;
    std::size_t end = 0;  ///< Of its chunks.
  };
  std::vector<Frame> frames;  ///< One, or several that are alike and lie one below the other.

  /// Throws Error if comparing the item would then need more than `max_bytes`.
  void add(Chunk chunk, std::uint64_t max_bytes);
  void add_frame(const HeldItem& frame, std::uint64_t max_bytes);

  HeldItem frame(std::size_t index) const;

  /// A page as the only one of its file.
  HeldItem alone() const;
};

/// The reader's current item. One that is too large to compare is refused as soon as that shows.
HeldItem hold_item(Reader& reader, const Header& header, std::uint64_t max_bytes);

struct StageRun {
  HeldItem result;
  std::string method;
  double seconds = 0;
};

/// Through the engine, as in any run, but on one thread. `second` is null for a stage with one input.
StageRun run_stage(const Binder& binder, const HeldItem& input, const HeldItem* second, std::uint64_t max_bytes);

}  // namespace sigmill
