// --report: the resolved job, versions and each input's outcome, as JSON. docs/reference/batches.md lists the fields.
#pragma once

#include <chrono>

#include "pipeline/job/run/summary.h"

namespace sigmill {

/// It is written as the run goes, so a long list takes no memory. Its errors name the file.
class RunReport {
 public:
  explicit RunReport(const Batch& batch);

  /// In input order.
  void add(std::size_t index, const InputResult& result);
  void commit(const Summary& summary);

 private:
  const Batch& batch_;
  std::filesystem::path path_;
  std::optional<StagedFile> staged_;
  bool has_inputs_ = false;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
};

}  // namespace sigmill
