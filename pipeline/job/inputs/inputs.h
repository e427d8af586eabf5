// Turns the files, folders and globs that a user names into a list of files.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pipeline/job/spec/job.h"

namespace sigmill {

struct InputEntry {
  std::string path;
  std::size_t relative_from = 0;  ///< Where the part starts that lies below the folder, or the glob's fixed part.
  bool found = false;             ///< By a scan, so it is skipped if it is no input for this job.

  std::string_view relative() const { return std::string_view(path).substr(relative_from); }
};

/// A file that a scan found, and that was taken off the list before the run.
struct DroppedInput {
  std::string path;
  std::string reason;
  std::string_view unread_format;  ///< Its format, if that is known but not read.

  std::string describe() const { return path + ": skipped: " + reason; }
};

struct InputList {
  std::vector<InputEntry> entries;
  bool many = false;                  ///< Several were named, or a folder or a glob, however many files that gave.
  bool joined = false;                ///< Its one entry is no file, but stands for many.
  std::size_t skipped = 0;            ///< Hidden files, and those that are not regular.
  std::vector<std::string> failures;  ///< Folders that cannot be read, and globs that match nothing.
  std::vector<DroppedInput> dropped;  ///< They count as skipped.
};

inline constexpr std::size_t kMaxInputs = 10'000'000;

/// Throws UsageError past kMaxInputs.
void expect_input_count(std::size_t count);

/// The job's inputs, and then those of --files-from. Folders are searched recursively and in sorted order. In a glob,
/// `**` stands for any number of folders. Throws UsageError.
InputList list_inputs(const Job& job);

}  // namespace sigmill
