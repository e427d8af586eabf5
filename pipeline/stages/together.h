// What the inputs of a run share for `--together`. The runner first sends them all through a round that only measures.
#pragma once

#include <array>
#include <limits>
#include <mutex>

namespace sigmill {

struct Together {
  enum class Round { alone, measuring, applying };

  Round round = Round::alone;  ///< It changes only between runs of the engine.
  std::mutex mutex;
  /// The least that any signal asks for, and any image: an album's cover must not set the level of its tracks.
  std::array<double, 2> gains{std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
};

}  // namespace sigmill
