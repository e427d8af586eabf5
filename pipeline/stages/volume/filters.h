// The plans of the filters whose windows span z. Each reads the options of its stage.
#pragma once

#include "pipeline/stages/volume/sizes.h"

namespace sigmill {

/// In the order of WindowShape.
Option shape_option();

Plan plan_volume_mean(const Settings& settings, const Layout& input);

bool is_volume_gaussian(const Settings& settings, const Layout& input);
Plan plan_volume_gaussian(const Settings& settings, const Layout& input);

/// A .npy kernel of three axes with a short last one is planes for a volume, unless that has as many channels.
bool reads_as_planes(const Matrix& given, const Layout& input);

/// As released, convolve takes that axis for channels wherever they fit, unless the user has named the axis z.
bool convolves_as_planes(const Matrix& given, const Layout& input);

/// For a kernel that is taken as it was given: adds a notice if it might have been meant as planes.
void tell_if_taken_for_channels(const Matrix& given, const Layout& input, Plan& plan);

/// Throws Error unless the kernel has one channel.
void expect_one_channel(const Matrix& kernel);

Plan plan_volume_convolve(const Settings& settings, const Matrix& kernel, const Layout& input);

Plan plan_volume_median(const Settings& settings, const Layout& input);

/// Its step's results are what `finish` makes of the rows, and of the number of spikes in them.
Plan plan_volume_despike(const Settings& settings, const Layout& input, double floor,
                         std::function<Chunk(Array, std::uint64_t)> finish);

/// Turns a plan that gives a background along z into one that divides by it, and multiplies by its mean over the
/// volume. False for any other plan.
bool divide_by_volume(Plan& plan, SampleType type);

}  // namespace sigmill
