// The rarer image formats. OpenCV encodes them for us, and decodes most. They do not stream, and are written
// without metadata.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// Looks at the first bytes, consumes none, and loads nothing.
bool is_other_image(InputFile& file);
std::unique_ptr<Reader> open_other_image(InputFile file, const ReadOptions& options);

enum class OtherImage { bmp, webp, pnm, jp2, exr };

/// It takes one page. The file must outlive it.
std::unique_ptr<Writer> make_other_image_writer(OtherImage format, OutputFile& file, const WriteOptions& options);

}  // namespace sigmill
