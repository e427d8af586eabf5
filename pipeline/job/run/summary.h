// The count of a run's inputs by their outcome.
#pragma once

#include <map>

#include "io/data/text.h"
#include "pipeline/job/run/batch.h"
#include "pipeline/job/run/input_result.h"

namespace sigmill {

struct Summary {
  std::size_t total = 0;  ///< The inputs on this run's list.
  std::size_t pending = 0;
  std::size_t done = 0;
  std::size_t recalled = 0;  ///< Done by an earlier run, or by a shard.
  std::size_t failed = 0;    ///< With the folders and globs that gave nothing.
  std::size_t skipped = 0;   ///< Found by a scan, but no input for this job.
  bool many = false;         ///< Several inputs were named, or a folder or a glob.
  bool resumable = false;
  bool prints_results = false;                ///< Something goes to standard output.
  std::map<std::string, std::size_t> unread;  ///< The skipped files of each format that is known but not read.

  static Summary before(const Batch& batch) {
    Summary summary{.total = batch.part().size(),
                    .pending = batch.part().size(),
                    .failed = batch.inputs.failures.size(),
                    .skipped = batch.shard && batch.shard->number > 1 ? 0 : batch.inputs.skipped,
                    .many = batch.inputs.many,
                    .prints_results = batch.prints_results()};
    for (const DroppedInput& input : batch.inputs.dropped) {
      if (summary.skipped > 0) summary.count_unread(input.unread_format);
    }
    return summary;
  }

  void count_unread(std::string_view format) {
    if (!format.empty()) ++unread[std::string(format)];
  }

  /// " (1 GIF, 2 PDF)", or nothing.
  std::string describe_unread() const {
    std::string text;
    for (const auto& [format, files] : unread)
      text += fmt::format("{}{} {}", text.empty() ? " (" : ", ", files, format);
    return text.empty() ? text : text + ")";
  }

  void count(const InputResult& result) {
    --pending;
    if (result.state == InputState::done) ++(result.recalled ? recalled : done);
    if (result.state == InputState::failed) ++failed;
    if (result.state != InputState::skipped) return;
    ++skipped;
    count_unread(result.unread_format);
  }

  /// A shard may have nothing to do, but a whole run may not.
  void expect_some_input(const Batch& batch) const {
    if (done + recalled + failed > 0 || (batch.shard && !batch.inputs.entries.empty())) return;
    fail("found no input for this job among {}{}; -v tells why", counted(skipped, "file"), describe_unread());
  }
};

}  // namespace sigmill
