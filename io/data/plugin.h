// Finds the parts of sigmill that are files of their own, so that a run which needs neither loads no OpenCV.
#pragma once

#include <filesystem>
#include <string_view>

namespace sigmill {

/// Looks in the bin and libexec/sigmill folders around the file that holds this code. Throws Error, saying what `needs`
/// it.
std::filesystem::path find_plugin(std::string_view name, std::string_view needs);

/// Loads the plugin `name`, for good, and returns what its function `start` gives. The
/// memory limit must have room for the `resident_bytes` of its libraries.
const void* load_plugin(std::string_view name, const char* start, std::string_view needs, std::size_t resident_bytes);

}  // namespace sigmill
