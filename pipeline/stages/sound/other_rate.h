// Brings a kernel, a template or a second input to the sample rate of a stage's input.
#pragma once

#include <map>
#include <mutex>

#include "pipeline/stages/stage.h"

namespace sigmill {

/// A matrix option's value at the rate of each input. Threads can share it.
class MatrixAtRates {
 public:
  /// A kernel's taps are scaled, so that it keeps its gain; an excerpt keeps its level.
  MatrixAtRates(const Settings& settings, std::string_view option);

  /// The matrix itself, unless it and the input are sounds at different rates. Then `notices` gains one.
  std::shared_ptr<const Matrix> at_rate_of(const Layout& input, std::vector<std::string>& notices);

 private:
  std::shared_ptr<const Matrix> own_;
  std::string name_;
  bool keeps_gain_;
  std::mutex mutex_;
  std::shared_ptr<const Matrix> latest_;
};

/// For a stage with two sounds as inputs: its plan for the second at the rate of the first, after a step that makes it
/// so. Other inputs go to `binder` as they are.
Plan plan_at_first_rate(const Binder& binder, const Layouts& inputs);

}  // namespace sigmill
