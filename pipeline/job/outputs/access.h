// Hands on who may use a file to the one that replaces it.
#pragma once

#include <sys/stat.h>

#include <filesystem>

#include "io/data/file.h"

namespace sigmill {

/// Gives `file`, which only its owner may use so far, the owner, group, mode and ACL of the file at `old` as far as
/// this process may. What it cannot keep, it makes up for by granting less, never more.
void inherit_access(const Descriptor& file, const std::filesystem::path& old, const struct stat& status);

}  // namespace sigmill
