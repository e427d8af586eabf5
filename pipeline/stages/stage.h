// How a stage is declared. The command line, job files, validation, help and docs/reference/stages.md all come from
// this.
#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

#include "pipeline/graph/plan.h"
#include "pipeline/options/settings.h"

namespace sigmill {

/// How far `sigmill compare` lets a result lie from the stage's reference. All zero means exactly equal.
struct Tolerance {
  double levels = 0;           ///< Integer images: the largest difference.
  double relative_single = 0;  ///< Everything else: the relative L2 difference, by the precision that was used.
  double relative_double = 0;
  double absolute = 0;  ///< If set, it alone counts: the largest difference, for a table of places and scores.
  bool image_logarithms = false;  ///< Its images are natural logarithms, and the bounds are for what they stand for.
};

/// What a job must know of a stage to run it, beside its options. The job never looks at an option's name.
struct Traits {
  /// If there are any, it makes one result of all the inputs. Of what a scan finds, it takes one of these kinds:
  /// the most frequent, and of equally frequent ones the first.
  std::vector<Kind> joins_files;
  bool regroups_pages = false;  ///< A result is made of other pages than its own.
  bool measures_first = false;  ///< It must have seen all inputs before it finishes any: see together.h.
  bool reads_text = false;      ///< No content marks a file as plain text, so its inputs are read as that.
  bool lists_rows = false;      ///< Its table names rows of its input, and so may have their dates.
  std::vector<std::string_view> table_formats;   ///< Those that hold its table, and not every table.
  std::vector<std::string_view> record_formats;  ///< Into these it writes records: see Settings::records.
  std::vector<std::string_view> asked_formats;   ///< By its flags, such as --bed, which is short for --format bed.
  std::optional<Kind> gives;                     ///< In place of Stage::gives, where an option changes that.
};

struct Stage {
  std::string_view name;
  std::string_view summary;  ///< One line, in the imperative, without a full stop.
  std::string_view details;  ///< A paragraph for `help STAGE`.
  std::string_view example;  ///< A command line, without "sigmill ".
  std::vector<Kind> takes;
  /// The axes that it works along, where an input has them. Its sizes have a side for each, and no window crosses any
  /// other axis.
  std::vector<AxisName> along;
  /// Those that no kernel takes (kernel_type()), but that it does. Any other is widened for it.
  std::vector<SampleType> also_takes;
  bool takes_windows = false;  ///< It takes the table of `gc` too, each record as a track.
  /// The kind that it makes of one that it takes.
  Kind (*gives)(Kind) = [](Kind kind) { return kind; };
  Traits (*traits)(const Settings&) = [](const Settings&) { return Traits{}; };
  std::string_view reference;  ///< What its result equals, if `sigmill compare` can check that.
  Tolerance tolerance;
  std::vector<Option> options;

  /// Does all that needs no input, once a run: checks options against each other, indexes patterns. An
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

void expect_required_options(const Stage& stage, const Settings& settings);

/// The stage's `configure`, with the checks that all stages share: required options, and the input's kind and
/// type.
Binder configure_stage(const Stage& stage, Settings settings);

/// Every stage, in the order of `help`.
const std::vector<Stage>& all_stages();

/// Null if there is none of that name.
const Stage* find_stage(std::string_view name);

}  // namespace sigmill
