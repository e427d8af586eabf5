// The difference between two files of any formats, streamed side by side.
#pragma once

#include <string>

#include "io/data/stream.h"
#include "pipeline/verify/compare/difference.h"

namespace sigmill {

/// `scale` multiplies the second file's values. `options.notify` hears how the files were fitted to each other. An
/// Error names its file.
Difference diff_files(const std::string& first, const std::string& second, double scale, const ReadOptions& options);

}  // namespace sigmill
