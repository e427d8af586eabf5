// What the journals of earlier runs hold, and how much of it is still true.
#pragma once

#include <deque>
#include <fstream>

#include "pipeline/job/journal/journal_lines.h"
#include "pipeline/job/run/batch.h"

namespace sigmill {

class PastRuns {
 public:
  /// Reads the run's own journal. To resume or merge it also reads those of the shards, or of the whole run, and
  /// indexes their inputs. `now` describes this run. Throws Error for a journal from a later release.
  PastRuns(const Batch& batch, StartLine now);

  /// The last run with this journal had another job.
  bool job_changed() const { return job_changed_; }

  /// An earlier one had these very inputs.
  bool same_list() const { return same_list_; }

  /// A SIMD level, other than this run's, on which the same job has run; or nothing.
  const std::string& other_simd() const { return other_simd_; }

  /// The runs that were cut off, and may have left temporary files.
  const std::set<std::string>& dead_writers() const { return dead_writers_; }

  /// Throws Error, naming the shards of a merge that have not run to their end.
  void expect_all_shards() const;

  /// The input's result, if it was done and nothing has changed since. For a merge, a shard's failure is a result too.
  /// Its rows are copied through `tables`, or only checked if that is empty.
  std::optional<InputResult> recall(std::size_t index, std::deque<SharedTable>& tables);

  /// What this job once wrote for the input, as far as nothing has touched it since.
  std::vector<InputResult::Written> untouched_outputs(std::size_t index);

 private:
  struct Source {
    std::optional<Shard> shard;
    bool finished = false;
    bool same_job = false;
  };
  struct Entry {
    std::uint64_t key;
    std::uint64_t offset;
    std::uint32_t source;
  };

  void read_journal(const std::optional<Shard>& shard, bool indexed);
  JournalLine line_at(const Entry& entry);
  bool files_stand(InputLine& line, std::size_t index) const;
  std::shared_ptr<const InputFile> open_table_text(std::size_t table, const std::optional<Shard>& shard) const;
  bool fetch_rows(InputLine& line, const Source& source, std::deque<SharedTable>& tables) const;

  const Batch& batch_;
  StartLine now_;
  bool job_changed_ = false;
  bool same_list_ = false;
  std::string other_simd_;
  std::set<std::string> dead_writers_;
  std::vector<Source> sources_;
  std::vector<Entry> entries_;  // By key, and then the latest first.
  std::map<std::uint64_t, std::vector<Column>> columns_;
  mutable std::map<std::size_t, std::shared_ptr<const InputFile>> unpacked_tables_;  // The latest, of each table.
  std::ifstream open_journal_;  // Only one, since there may be more shards than descriptors.
  std::optional<std::uint32_t> open_source_;
};

}  // namespace sigmill
