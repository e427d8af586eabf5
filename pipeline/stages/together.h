// What the inputs of a run share for `--together`. The runner first sends them all through a pass that only measures.
#pragma once

#include <array>
#include <cmath>
#include <mutex>

namespace sigmill {

struct Together {
  enum class Round { alone, measuring, applying };

  Round round = Round::alone;  ///< It changes only between runs of the engine.
  std::mutex mutex;
  /// The least that any sound asks for, any image and any other signal. Their units differ, and neither an album's
  /// cover nor its list of tracks may set its level.
  std::array<double, 3> gains{HUGE_VAL, HUGE_VAL, HUGE_VAL};
};

}  // namespace sigmill
