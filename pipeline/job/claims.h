// Keeps a run from writing over one of its inputs, or writing one file twice.
#pragma once

#include <map>
#include <mutex>
#include <unordered_map>

#include "pipeline/job/checked_job.h"

namespace sigmill {

class Claims {
 public:
  /// Checks the names that the outputs will have, and throws UsageError for a clash. Files that a scan found are first
  /// dropped from `inputs` if they are this job's own outputs, or clash and are not `usable`.
  Claims(const Job& job, const CheckedJob& checked, InputList& inputs,
         const std::function<bool(const InputEntry&)>& usable);

  /// The same check for a name that depends on an input's content, as pages do. Throws Error.
  void claim(const std::filesystem::path& path, std::size_t input, std::size_t output);

 private:
  struct Owner {
    std::size_t input;
    std::size_t output;
  };
  using FileId = std::pair<std::uint64_t, std::uint64_t>;

  static std::optional<FileId> identify(const std::filesystem::path& path);
  std::string resolve(const std::filesystem::path& path);
  void drop_own_outputs();
  void claim_forecasts(const Job& job);

  const std::vector<Output>& outputs_;
  InputList& inputs_;
  std::mutex mutex_;
  std::map<FileId, std::string> protected_;  // What the run reads.
  std::unordered_map<std::string, Owner> owners_;
  std::unordered_map<std::string, std::string> real_folders_;
};

}  // namespace sigmill
