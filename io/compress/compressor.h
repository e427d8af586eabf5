// Compresses what is written to a file. Blocks are cut by their place in the text and written in order, so the bytes
// depend neither on the threads nor on the sizes of the writes.
#pragma once

#include "io/compress/codecs.h"
#include "io/data/file.h"

namespace sigmill {

struct OutputCompression {
  const OutputCodec* codec = nullptr;  ///< Null for none.
  std::optional<int> level;
};

/// Call it before the first write. The executor must last until the file is closed.
void compress_output(OutputFile& file, const OutputCompression& compression, Executor executor = {});

}  // namespace sigmill
