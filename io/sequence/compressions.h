// The compressions that are read: gzip with ISA-L, and zstd, xz and bzip2 with their own libraries.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/sequence/archive.h"

namespace sigmill {

std::span<const Compression> all_compressions();
const Compression& gzip_compression();

/// As in "libzstd 1.5.4". ISA-L and libdeflate are listed with the libraries of images.
std::vector<std::string> compression_library_versions();

}  // namespace sigmill
