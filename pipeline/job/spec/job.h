// A job as the user gave it, on the command line or in a job file: inputs, a graph of stages, and outputs.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/graph/engine.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// Runs `work`, and turns its Error into a UsageError that starts with `where`.
template <class Work>
decltype(auto) as_usage(const std::string& where, Work work) {
  try {
    return work();
  } catch (const UsageError&) {
    throw;
  } catch (const Error& error) {
    throw UsageError(where.empty() ? error.what() : where + ": " + error.what());
  }
}

/// How a file is written. In a job file they stand beside a stage's `output`, or at the top for all stages.
const std::vector<Option>& output_options();

/// The options that go anywhere on a command line, or at the top of a job file. They include output_options().
const std::vector<Option>& run_options();

/// A path, glob or template. Its base folder is kept apart, so that a `*` or `{` in that folder's name means nothing.
struct Located {
  std::string text;
  std::filesystem::path base;

  std::filesystem::path path() const { return text == "-" ? std::filesystem::path(text) : base / text; }
};

struct JobStage {
  explicit JobStage(const Stage& used) : stage(&used), name(used.name), settings(used.options) {
    settings.along = used.along;
  }

  const Stage* stage;
  std::string name;
  From from;
  std::vector<From> also_from;  ///< The stages that its options name, once the job is linked.
  Settings settings;
  std::optional<Located> output;
  Settings writing{output_options()};
  std::string origin;  ///< "job.toml:7:1", or empty on the command line.

  Traits traits() const { return stage->traits(settings); }
  bool joins_files() const { return !traits().joins_files.empty(); }

  /// How a message about this stage starts.
  std::string where() const { return origin.empty() ? name : origin + ": " + name; }
};

struct Job {
  std::filesystem::path file;  ///< Empty for a command line.
  std::vector<Located> inputs;
  std::filesystem::path listed_base;  ///< What the names in --files-from are relative to.
  Settings settings{run_options()};
  std::vector<JobStage> stages;
};

inline constexpr std::size_t kMaxStages = 1024;

/// Throws UsageError with the file, line and column.
Job read_job_file(const std::filesystem::path& path);

/// Settles which operands name stages and which name files. Throws UsageError for a stage that is not above.
void link_stages(Job& job);

/// Links the stages, and sets the run options that their traits imply. It may be called again.
void complete_job(Job& job);

/// The stage of that name, or an Error that suggests one.
const Stage& expect_stage(const std::string& name);

/// How a stage's output is written: the job's output options, with the stage's own laid over them.
Settings writing_of(const Job& job, std::size_t stage);

/// What the run options mean to the engine and to readers.
std::uint64_t memory_limit_of(const Settings& settings);
Resources resources_of(const Settings& settings, std::stop_token stop = {});
ReadOptions read_options_of(const Settings& settings);
ReadOptions stages_read_options(const Settings& settings);  ///< For a reader that feeds stages.

}  // namespace sigmill
