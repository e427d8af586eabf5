// Files that must not outlive the process. It may end at any moment, on a signal or for lack of memory, so the whole
// process has one list of them.
#pragma once

#include <sys/types.h>

#include <filesystem>

#include "io/data/file.h"

namespace sigmill {

/// Creates a file that did not exist, and lists it. On failure the descriptor's number is -1, and errno says why.
Descriptor create_temporary(const std::filesystem::path& path, mode_t mode);

/// Gives it a lasting name. On failure errno says why.
bool keep_temporary(const std::filesystem::path& path, const std::filesystem::path& name);

void remove_temporary(const std::filesystem::path& path);

/// For a process that is about to end: removes them all, and blocks whoever would make or keep another. It allocates
/// nothing, and may be called from within a failed allocation.
void abandon_temporaries();

inline constexpr std::string_view kScratchPrefix = "sigmill-";

/// TMPDIR, or /tmp.
std::string scratch_folder();

/// An empty file in that folder, for a library that writes only to a name.
class NamedScratchFile {
 public:
  explicit NamedScratchFile(std::string_view extension);
  ~NamedScratchFile() { remove_temporary(path_); }
  NamedScratchFile(const NamedScratchFile&) = delete;
  NamedScratchFile& operator=(const NamedScratchFile&) = delete;

  const std::filesystem::path& path() const { return path_; }

  /// The file lasts as long as this does, without its name.
  Descriptor take_descriptor() { return std::move(descriptor_); }

 private:
  std::filesystem::path path_;
  Descriptor descriptor_;
};

}  // namespace sigmill
