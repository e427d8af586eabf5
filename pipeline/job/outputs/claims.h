// Keeps a run from writing over a file that it reads, or writing one file twice.
#pragma once

#include <mutex>
#include <set>
#include <unordered_map>

#include "pipeline/job/inputs/real_names.h"
#include "pipeline/job/outputs/output.h"

namespace sigmill {

/// It holds a few numbers for each input, and no names, so that a long list costs little more than itself.
class Claims {
 public:
  Claims(const std::vector<Output>& outputs, const InputList& inputs) : outputs_(outputs), inputs_(inputs) {}

  /// Checks the names that the outputs will have, and throws Error for a clash. `also_read` are kernels and the like;
  /// `run_files` are written once by the run, as shared tables and the report are.
  void claim_forecasts(const std::vector<std::string>& also_read, const std::vector<std::filesystem::path>& run_files);

  /// The same check for the name that an output turns out to have, which may depend on the input's content.
  void claim(const std::filesystem::path& path, std::size_t input, std::size_t output);

  /// The folders of the forecast names.
  const std::set<std::string>& folders() const { return folders_; }

 private:
  struct Owner {
    std::uint32_t input;
    std::uint32_t output;
    auto operator<=>(const Owner&) const = default;
  };
  using Forecast = std::pair<std::size_t, Owner>;  // The hash of a real name, and whose it is.

  std::filesystem::path forecast_of(Owner owner) const;
  std::string real_name_unless_read(const std::filesystem::path& path);
  void expect_same_owner(const std::filesystem::path& path, Owner first, Owner second) const;
  void expect_free(const std::filesystem::path& path, const std::string& real, Owner owner);

  const std::vector<Output>& outputs_;
  const InputList& inputs_;
  std::vector<std::string> also_read_;
  std::mutex mutex_;
  RealNames names_;
  std::vector<std::pair<FileId, std::size_t>> read_;  // Sorted. The index runs through inputs_, then also_read_.
  std::set<std::string> absent_;                      // Inputs that do not exist, and that no output may become.
  std::vector<Forecast> forecasts_;                   // Sorted.
  std::unordered_map<std::string, Owner> unforeseen_;
  std::set<std::string> folders_;
};

}  // namespace sigmill
