// Writes a run's journal. Each line goes out in one write, as soon as it is true.
#pragma once

#include <set>

#include "pipeline/job/journal/journal_lines.h"
#include "pipeline/job/run/batch.h"

namespace sigmill {

class Journal {
 public:
  /// Opens it and holds a shared lock on it. Runs over different inputs may append to one journal at the same time, as
  /// under `xargs -P`, unless they share a table. A run that is alone empties it first if it starts `afresh`.
  Journal(const Batch& batch, const StartLine& start, bool afresh);

  /// Whether some run holds the journal at `path`.
  static bool is_in_use(const std::filesystem::path& path);

  /// The rows in the result must be parked.
  void record(std::size_t index, const InputResult& result);

  /// Call it once the tables are in place.
  void finish();

  /// For a run with nothing to resume: removes the journal, unless it holds the lines of other runs.
  void withdraw();

 private:
  void append(const std::string& line);

  const Batch& batch_;
  StartLine start_;
  std::filesystem::path path_;
  std::optional<OutputFile> file_;
  bool is_new_ = false;
  std::set<std::uint64_t> columns_;
};

}  // namespace sigmill
