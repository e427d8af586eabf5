// Integrated loudness and true peak by ITU-R BS.1770, which libebur128 measures.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// Empty if it can be measured, and else why not.
std::string why_no_loudness(const Layout& input);

/// About the memory that measuring takes.
std::uint64_t loudness_bytes(const Layout& input);

/// Throws Error if the options --loudness and --true-peak of `normalize` are wrong.
void check_loudness_options(const Settings& settings);

/// The gain that those options ask for. It is infinite, with a notice, for a sound that has no loudness.
double gain_for_loudness(const Settings& settings, const Spool& sound, Emitter& out);

/// Adds the columns lufs and true_peak to a table with a row for each channel.
void add_loudness_cells(Table& table, const Spool& item, Emitter& out);

}  // namespace sigmill
