// An output that appears whole or not at all: it is written under a hidden name, and renamed when all has gone well.
#pragma once

#include <filesystem>
#include <optional>
#include <set>

#include "io/data/file.h"

namespace sigmill {

class StagedFile {
 public:
  /// "-", a device and a FIFO are written directly, by way of a scratch file if the format `needs_seeking`.
  StagedFile(const std::filesystem::path& path, bool needs_seeking);
  ~StagedFile();
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;

  const std::filesystem::path& path() const { return path_; }
  OutputFile& file() { return *file_; }

  /// Whether nobody has seen any of it, so that it can be written anew.
  bool can_be_withdrawn() const;

  /// Ends the writing, and frees the descriptor.
  void seal();

  /// Gives a sealed file its name.
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path target_;     // Where the path's links lead.
  std::filesystem::path temporary_;  // Empty when written directly, and once committed.
  std::optional<OutputFile> file_;
  std::optional<OutputFile> stream_;  // Where a scratch file is bound for.
};

/// Standard output, a pipe or a device.
bool is_stream(const std::filesystem::path& path);

/// What this process has in the names of its temporary files, and no other on any machine.
std::string writer_name();

/// Removes what killed runs left in these folders: the temporary files of `dead_writers`, and of processes that have
/// ended on this machine. With no dead writers known, it only glances at a large folder.
void sweep_temporaries(const std::set<std::string>& folders, const std::set<std::string>& dead_writers = {});

}  // namespace sigmill
