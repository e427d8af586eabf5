// A job with its inputs listed and the names of its outputs checked. Nothing has been written yet.
#pragma once

#include "pipeline/job/journal/journal_place.h"
#include "pipeline/job/outputs/claims.h"
#include "pipeline/job/spec/checked_job.h"

namespace sigmill {

class Batch {
 public:
  /// Throws UsageError.
  explicit Batch(const Job& given);

  /// The inputs that this run works on, which are all of them unless it is a shard.
  Range part() const { return shard.value_or(Shard{}).part_of(inputs.entries.size()); }

  /// Where a shared table goes: that of `shard`, or else the whole one.
  std::filesystem::path table_path(std::size_t table, const std::optional<Shard>& of) const;

  /// The input itself, or the frames that it stands for.
  std::span<const InputEntry> files_read(std::size_t index) const {
    return frames.empty() ? std::span(inputs.entries).subspan(index, 1) : frames;
  }

  /// How messages name an input, and its reader.
  std::string name_of_input(std::size_t index) const;
  std::unique_ptr<Reader> open_input(std::size_t index, const ReadOptions& options) const;
  std::unique_ptr<Reader> open_side_file(std::size_t index, const ReadOptions& options) const;

  /// Neither the input nor a side file is a pipe.
  bool is_rereadable(std::size_t index) const;

  /// Those of the job, for as many inputs at once as there are descriptors, and as many threads as there is memory.
  Resources resources(std::stop_token stop) const;

  /// A run over several inputs that writes files keeps a journal, and so does every shard.
  bool keeps_journal() const { return journal && (inputs.entries.size() > 1 || shard || merged_shards > 0); }

  /// Something goes to standard output.
  bool prints_results() const;

  const Job& job;
  const CheckedJob checked;
  const ReadOptions read_options;
  const std::optional<Shard> shard;
  const std::size_t merged_shards;                    ///< --merge-shards, or 0.
  const std::optional<std::filesystem::path> report;  ///< Without a shard's mark.
  const std::optional<JournalPlace> journal;          ///< Nothing if no output is a file.
  InputList inputs;
  std::vector<InputEntry> frames;   ///< Where a stage joins files: those. `inputs` then has one entry for them all.
  std::size_t unjoined = 0;         ///< The files that a scan found beside them, but of other kinds.
  std::vector<bool> dated;          ///< For each shared table: it has a column for the dates of a series.
  bool paged = false;               ///< Some input has several pages, so shared tables get a column for them.
  std::vector<std::size_t> tables;  ///< The outputs that all inputs share.
  Claims claims{checked.outputs, inputs};

 private:
  Kind kind_to_join(const JobStage& joining) const;
  void join_inputs(const JobStage& joining);
  bool has_dated_input() const;
  bool has_pages(const InputEntry& input) const;
  /// Why the file is no input for this job, or not of this kind. Null if it is.
  std::exception_ptr objection_to(const InputEntry& input, std::optional<Kind> kind) const;
  void drop_unusable(std::optional<Kind> kind = std::nullopt);
};

/// Throws UsageError unless the job can run as shards, on other machines, and be merged.
void check_shardable(const Job& job);

/// Throws UsageError if a report of this name would replace a file that is none, as a forgotten name in
/// `--report *.wav` would.
void expect_report_name(const std::string& path);

}  // namespace sigmill
