// Where a job's journals lie, and how they name other files.
#pragma once

#include "pipeline/job/inputs/shard.h"
#include "pipeline/job/outputs/output.h"

namespace sigmill {

/// The folder is that of the job's first output, and the name follows from the names of all its outputs. So jobs that
/// write different files to one folder keep apart, and a job finds its journal from any working folder.
class JournalPlace {
 public:
  /// Nothing if no output is a file.
  static std::optional<JournalPlace> of(const std::vector<Output>& outputs);

  const std::filesystem::path& folder() const { return folder_; }

  std::filesystem::path journal(const std::optional<Shard>& shard) const;

  /// The rows of shared tables, which stay beside a journal until the tables are complete.
  std::filesystem::path rows(const std::optional<Shard>& shard) const { return journal(shard) += "-rows"; }

  /// The shards that have a journal here. An empty entry stands for a run that was no shard.
  std::vector<std::optional<Shard>> existing() const;

  /// A path as seen from the folder, and back.
  std::string relative(const std::string& path) const;
  std::filesystem::path restore(const std::string& relative) const { return (folder_ / relative).lexically_normal(); }

 private:
  explicit JournalPlace(std::filesystem::path folder);

  std::filesystem::path folder_;
  std::filesystem::path working_folder_;
  std::filesystem::path absolute_folder_;
  std::string stem_;
};

}  // namespace sigmill
