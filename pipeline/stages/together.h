// What the inputs of a run share for `--together`. The runner first sends them all through a round that only measures.
#pragma once

#include <limits>
#include <mutex>

namespace sigmill {

struct Together {
  enum class Round { alone, measuring, applying };

  Round round = Round::alone;  ///< It changes only between runs of the engine.
  std::mutex mutex;
  double gain = std::numeric_limits<double>::infinity();  ///< The least that any input asks for.
};

}  // namespace sigmill
