// Sizes that may span z.
#pragma once

#include <array>

#include "filters/volume/slab.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// Whether the option is given and reaches from plane to plane of this input. Three parts do, unless the last leaves
/// each plane alone, and so does one length where there is an axis z.
bool spans_z(const Settings& settings, std::string_view option, const Layout& input);

/// In voxels along x, y and z, the last of which is 0 unless it spans z. Throws Error if it does and there is no such
/// axis, or for a length along an axis without a step.
std::array<double, 3> extent_in_space(const Settings& settings, std::string_view option, const Layout& input);

/// The same as a window. A length becomes the nearest odd number, so that the window stays centred.
volume::Sides size_in_space(const Settings& settings, std::string_view option, const Layout& input);

/// The page axis that serves as z. Throws Error, which names the option that asks for it, if there is none.
std::size_t z_axis_for(const Layout& input, std::string_view asker);

/// An image's plane, or with `deep` the volume along that axis.
volume::Shape shape_of(const Layout& input, bool deep);

inline volume::Sides sides_of(const Matrix& kernel) {
  return {static_cast<std::int64_t>(kernel.width), static_cast<std::int64_t>(kernel.height()),
          static_cast<std::int64_t>(kernel.planes)};
}

}  // namespace sigmill
