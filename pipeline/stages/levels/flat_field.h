// The arithmetic of the background stage, wherever its background comes from.
#pragma once

#include "pipeline/options/matrix.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// Frames taken without a subject. Either may be null.
struct Calibration {
  std::shared_ptr<const Matrix> flat;
  std::shared_ptr<const Matrix> dark;
};

/// A plan of one Map that gives flat − dark, or nothing but zeros if there is no flat. Throws Error if the frames do
/// not fit the input.
Plan plan_calibrated_background(const Calibration& frames, const Layout& input);

/// Turns a plan that gives a background into one that takes it, and `dark` if there is one, from the input.
void take_background(Plan& plan, const std::shared_ptr<const Matrix>& dark, bool divide, SampleType type);

}  // namespace sigmill
