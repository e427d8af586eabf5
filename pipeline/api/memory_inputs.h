// Readers for the inputs that are no files.
#pragma once

#include <sigmill/pipeline.h>

#include "io/data/stream.h"

namespace sigmill {

/// Several follow each other, as the files do that a stage joins. They must outlive the reader.
std::unique_ptr<Reader> open_in_memory(const std::vector<Input>& inputs, const ReadOptions& options);

/// Reads `array` with the axes, the rate and the tags that `like` has, as far as the options give no others.
/// Throws UsageError where those cannot be true of it.
std::unique_ptr<Reader> open_like(const ArrayView& array, const Info& like, ReadOptions options);

}  // namespace sigmill
