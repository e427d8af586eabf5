// FITS images and cubes as chunks, and back. docs/reference/fits.md gives the rules.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

inline constexpr std::string_view kFitsMark = "SIMPLE  =";

std::unique_ptr<Reader> open_fits(InputFile file, const ReadOptions& options);

/// It takes any number of pages of one shape, and only appends. A name that ends in .fz gets compressed tiles.
std::unique_ptr<Writer> make_fits_writer(OutputFile& file, const WriteOptions& options);

}  // namespace sigmill
