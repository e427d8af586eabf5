// PNG, JPEG and TIFF files as chunks, and back. docs/reference/images.md gives the rules for depth, colour and
// metadata.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// These look at a file's first bytes and consume none.
bool is_png(InputFile& file);
bool is_jpeg(InputFile& file);
bool is_tiff(InputFile& file);

std::unique_ptr<Reader> open_png(InputFile file, const ReadOptions& options);
std::unique_ptr<Reader> open_jpeg(InputFile file, const ReadOptions& options);
std::unique_ptr<Reader> open_tiff(InputFile file, const ReadOptions& options);

/// A PNG or a JPEG takes one page. A TIFF takes any number, and needs a seekable file. The file must outlive its
/// writer.
std::unique_ptr<Writer> make_png_writer(OutputFile& file, const WriteOptions& options);
std::unique_ptr<Writer> make_jpeg_writer(OutputFile& file, const WriteOptions& options);
std::unique_ptr<Writer> make_tiff_writer(OutputFile& file, const WriteOptions& options);

/// A line for each library, such as "libpng 1.6.39".
std::vector<std::string> image_library_versions();

}  // namespace sigmill
