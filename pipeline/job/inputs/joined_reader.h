// Reads many files as one input, for a stage that works over files.
#pragma once

#include "io/data/stream.h"
#include "pipeline/job/inputs/inputs.h"

namespace sigmill {

/// Errors name the file. All must be of one kind. `files` must outlive the reader.
std::unique_ptr<Reader> open_joined(const std::vector<InputEntry>& files, const ReadOptions& options);

}  // namespace sigmill
