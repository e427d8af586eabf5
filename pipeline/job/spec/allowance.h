// What this process may take of the machine: by its own limits, its control groups and Slurm.
#pragma once

#include <cstdint>
#include <filesystem>

namespace sigmill {

/// The least of those and the machine's memory, in bytes. `root` is the folder that holds proc and sys.
std::uint64_t allowed_memory(const std::filesystem::path& root = "/");

/// The cores that a quota of CPU time amounts to, rounded up; SIZE_MAX without one.
std::size_t allowed_cores(const std::filesystem::path& root = "/");

/// How many threads leave most of a limited address space to the data.
std::size_t allowed_threads();

/// How many more files may be open at once.
std::size_t allowed_descriptors();

}  // namespace sigmill
