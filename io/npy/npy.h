// NumPy's .npy files as signals, images and pages, and back. docs/reference/formats.md gives the shapes.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// Looks at the file's first bytes and consumes none.
bool is_npy(InputFile& file);

std::unique_ptr<Reader> open_npy(InputFile file, const ReadOptions& options);

/// It needs a seekable file, since the shape stands first and is known last.
std::unique_ptr<Writer> make_npy_writer(OutputFile& file, const WriteOptions& options);

}  // namespace sigmill
