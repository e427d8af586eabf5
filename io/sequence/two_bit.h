// UCSC's 2bit: an index of records, each with its stretches of N, those of lower case, and four bases a byte.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// It consumes nothing.
bool is_two_bit(InputFile& file);

/// Either byte order, and versions 0 and 1. It goes straight to a region.
std::unique_ptr<Reader> open_two_bit(InputFile file, const ReadOptions& options);

}  // namespace sigmill
