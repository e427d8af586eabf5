// One call of a pipeline: it takes one input through the stages, and hands the result to one writer.
#pragma once

#include <sigmill/pipeline.h>

#include <mutex>
#include <set>

#include "pipeline/job/spec/checked_job.h"

namespace sigmill {

class Call final : public InputRun {
 public:
  /// What a call needs of its job. Its graph has one output.
  struct Setup {
    const Job& job;
    const CheckedJob& checked;
    const ReadOptions& reading;
    const WriteOptions& writing;
  };
  using OpenInput = std::function<std::unique_ptr<Reader>(const ReadOptions&)>;
  using OpenOutput = std::function<std::unique_ptr<Writer>(const WriteOptions&)>;

  Call(const Setup& setup, const Monitor& monitor, OpenInput input, OpenOutput output)
      : setup_(setup), monitor_(monitor), open_input_(std::move(input)), open_output_(std::move(output)) {}

  /// Runs `graph`, the job's own or one with the same stages, on the engine. Throws what the input failed with.
  void stream(const Graph& graph, const Resources& resources);

  /// Throws the error, with the names of the input and of the stage before it.
  [[noreturn]] void raise(const Failure& failure) const;

  ReadOptions read_options(const Executor& executor, Place place = {});
  WriteOptions write_options(const Executor& executor);

  std::string input_name;   ///< How messages start, or empty.
  std::string output_name;  ///< The same, for those of the writer.

  std::unique_ptr<Reader> open_input(const Executor& executor) override;
  std::unique_ptr<Reader> open_side_file(std::size_t index, const Executor& executor) override;
  std::unique_ptr<Writer> open_output(std::size_t output, const Executor& executor) override;
  void planned(std::size_t stage, const Layout& input, const Plan& plan) override;
  void notice(std::size_t stage, const std::string& text) override;
  void detail(std::size_t stage, const std::string& text) override;
  void done(const std::optional<Failure>& failure) override;

 private:
  void run_once(const Graph& graph, const Resources& resources);
  std::string at(Place place, const std::string& text) const;
  void say(const Monitor::Message& to, Place place, const std::string& text);

  Setup setup_;
  const Monitor& monitor_;
  OpenInput open_input_;
  OpenOutput open_output_;
  bool measuring_ = false;
  bool ended_ = false;
  std::optional<Failure> failure_;
  std::mutex mutex_;
  std::set<std::string> said_;
};

}  // namespace sigmill
