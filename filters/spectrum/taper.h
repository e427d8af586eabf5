// The windows that taper a segment before its transform (Harris 1978, "On the use of windows for harmonic analysis").
#pragma once

#include <sigmill/filters/spectrum.h>

#include <cstddef>
#include <vector>

namespace sigmill {

/// The periodic form, which spectra want: a symmetric window of size + 1 without its last weight. These are the values
/// of scipy.signal.get_window.
std::vector<double> taper_weights(Taper taper, std::size_t size);

}  // namespace sigmill
