// Signals, spectra and spectrograms as pictures. docs/reference/plots.md tells what they show.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// Writes one item as PNG: an image as it is, and any other array as a plot. The file must outlive the writer.
std::unique_ptr<Writer> make_plotting_png_writer(OutputFile& file, const WriteOptions& options);

/// Writes a plot as SVG.
std::unique_ptr<Writer> make_svg_writer(OutputFile& file, const WriteOptions& options);

}  // namespace sigmill
