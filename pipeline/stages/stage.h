// How a stage is declared. The command line, job files, validation, help and docs/stages.md all come from this.
#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

#include "pipeline/graph/plan.h"
#include "pipeline/options/options.h"

namespace sigmill {

/// How far `sigmill compare` lets a result lie from the stage's reference. All zero means exactly equal.
struct Tolerance {
  double levels = 0;           ///< Integer images: the largest difference.
  double relative_single = 0;  ///< Everything else: the relative L2 difference, by the precision that was used.
  double relative_double = 0;
  double absolute = 0;  ///< If set, it alone counts: the largest difference, for a table of places and scores.
  bool image_logarithms = false;  ///< Its images are natural logarithms, and the bounds are for what they stand for.
};

struct Stage {
  std::string_view name;
  std::string_view summary;  ///< One line, in the imperative, without a full stop.
  std::string_view details;  ///< A paragraph for `help STAGE`.
  std::string_view example;  ///< A command line, without "sigmill ".
  std::vector<Kind> takes;
  /// The kind that it makes of one that it takes.
  Kind (*gives)(Kind) = [](Kind kind) { return kind; };
  std::vector<std::string_view> table_formats;  ///< Those that hold its table, and not every table.
  std::string_view reference;                   ///< What its result equals.
  Tolerance tolerance;
  std::vector<Option> options;

  /// Does all that needs no input, once a run: checks options against each other, reads a kernel or patterns. An
  /// Error from here is a fault of the command line or job file; one from the binder fails only that input.
  Binder (*configure)(const Settings& settings);
};

/// "a signal or an image".
std::string describe_kinds(const std::vector<Kind>& kinds);

/// Thrown for an input of a kind that a stage or an output does not take. A folder scan skips such files.
class WrongKind : public Error {
 public:
  using Error::Error;
};

/// The stage's `configure`, with the checks that all stages share: required options, and the input's kind.
Binder configure_stage(const Stage& stage, const Settings& settings);

/// Every stage, in the order of `help`.
const std::vector<Stage>& all_stages();

/// Null if there is none of that name.
const Stage* find_stage(std::string_view name);

}  // namespace sigmill
