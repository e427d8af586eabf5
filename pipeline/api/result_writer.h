// Puts a result of any kind into memory.
#pragma once

#include "pipeline/api/array_writer.h"

namespace sigmill {

/// An image is turned upright, as for a .npy. `target` must outlive the writer.
std::unique_ptr<Writer> make_result_writer(const Target& target, const WriteOptions& options);

}  // namespace sigmill
