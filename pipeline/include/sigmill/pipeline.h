// The command's stages, for programs: on arrays in memory, or on files.
#pragma once

#include <sigmill/pipeline/data.h>
#include <sigmill/pipeline/errors.h>

#include <concepts>
#include <functional>
#include <stop_token>
#include <utility>

namespace sigmill {

/// A string is read as on the command line: "20ms", "-6dB", "5x9", a file's name. A list of sizes is in the array's
/// order, so {9, 5} is 9 rows by 5 columns. An array stands for a kernel, a template or a second input; it is not
/// copied, and must neither change nor go while a pipeline has it.
struct OptionValue {
  OptionValue(bool flag) : value(flag) {}
  OptionValue(std::integral auto number) : value(static_cast<std::int64_t>(number)) {}
  OptionValue(double number) : value(number) {}
  OptionValue(const char* text) : value(std::string(text)) {}
  OptionValue(std::string text) : value(std::move(text)) {}
  OptionValue(std::initializer_list<double> numbers) : value(std::vector(numbers)) {}
  OptionValue(std::vector<double> numbers) : value(std::move(numbers)) {}
  OptionValue(std::vector<std::string> texts) : value(std::move(texts)) {}
  OptionValue(ArrayView array) : value(std::move(array)) {}

  std::variant<bool, std::int64_t, double, std::string, std::vector<double>, std::vector<std::string>, ArrayView> value;
};

/// By the names that job files use: {{"size", 5}, {"border", "zero"}}.
using Options = std::vector<std::pair<std::string, OptionValue>>;

/// The inputs of a run on files, counted by their outcome.
class [[gnu::visibility("default")]] Report {
 public:
  std::size_t total() const;    ///< Those on the run's list.
  std::size_t pending() const;  ///< Not yet ended, or never started.
  std::size_t done() const;
  std::size_t resumed() const;  ///< Done by an earlier run.
  std::size_t failed() const;   ///< With the folders and globs that gave nothing.
  std::size_t skipped() const;  ///< Found in a folder or by a glob, but no input for these stages.

 private:
  friend struct PipelineAccess;
  struct State;
  std::shared_ptr<const State> state_;
};

/// How a caller follows and ends the work. Any part may be left out. But for `poll`, calls come one at a time, from any
/// thread.
struct Monitor {
  using Message = std::function<void(const std::string& line)>;

  Message notice;                               ///< What the user should know, such as that values were clipped.
  Message detail;                               ///< The method that a stage chose.
  Message error;                                ///< Why an input of run() has failed.
  std::function<void(const Report&)> progress;  ///< At the start of run(), and after each input.
  /// With the option dry-run: an input, and the files that it would give; none if `resume` would keep them.
  std::function<void(const std::string& input, const std::vector<std::string>& outputs)> planned;

  /// Called on the caller's own thread about every 50 ms, as for an event loop. What it throws ends the work, and is
  /// passed on.
  std::function<void()> poll;
  std::stop_token stop;  ///< Ends the work with Stopped. No unfinished file is left.
};

/// Stages with their options. It never changes, is cheap to copy, keeps its plans from call to call, and may be used
/// from many threads at once. Every fault is an Error.
class [[gnu::visibility("default")]] Pipeline {
 public:
  /// With no stage, it reads, writes and converts.
  Pipeline();

  static Pipeline from_job_file(const std::filesystem::path& path);

  /// This one, and then another stage.
  [[nodiscard]] Pipeline then(std::string_view stage, const Options& options = {}) const;

  /// This one with options of the whole run: threads, rate, axes, resume, depth and the others.
  [[nodiscard]] Pipeline with(const Options& options) const;

  /// The last stage's result, with the values, type and shape that the command would write to a .npy; or in `type`.
  /// An array of one axis is a signal and one of two an image, unless the option `axes` says otherwise. Several
  /// inputs need a stage that joins them. It writes no file, and ignores the options for those.
  Result apply(const std::vector<Input>& inputs, std::optional<DType> type = {}, const Monitor& monitor = {}) const;

  /// The same into `out`, in its type. It must have the result's shape, and lie apart from all inputs.
  void apply_into(const std::vector<Input>& inputs, const MutableArrayView& out, const Monitor& monitor = {}) const;

  /// The same into a file. With `like`, the array is taken to have that one's axes, rate and tags.
  void write(const ArrayView& array, const std::filesystem::path& path, const std::optional<Info>& like = {},
             const Monitor& monitor = {}) const;

  /// Runs on files, as the command does. `inputs` and `output` replace those of a job file unless they are empty.
  /// An input that fails is counted, and the others go on.
  Report run(const std::vector<std::filesystem::path>& inputs = {}, const std::filesystem::path& output = {},
             const Monitor& monitor = {}) const;

  /// For an array that is cut into tiles: how far each must overlap its neighbours along each axis, for its middle
  /// to come out as from the whole. Throws UsageError if no overlap will do.
  std::vector<std::size_t> margins(const std::vector<std::size_t>& shape, DType type) const;

 private:
  friend struct PipelineAccess;
  struct State;
  explicit Pipeline(std::shared_ptr<const State> state) : state_(std::move(state)) {}

  std::shared_ptr<const State> state_;
};

}  // namespace sigmill
