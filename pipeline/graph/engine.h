// Runs a tree of stages over many inputs on a TBB flow graph. It sees only abstract readers and writers.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/data/stream.h"
#include "pipeline/graph/plan.h"

namespace sigmill {

/// The stage whose result is taken. Nothing means the input itself.
using From = std::optional<std::size_t>;

struct Graph {
  struct Stage {
    From from;  ///< An earlier stage.
    Binder binder;
  };
  std::vector<Stage> stages;
  std::vector<From> outputs;
};

/// Where in the graph something happened.
struct Place {
  enum class Part { input, stage, output };
  Part part = Part::input;
  std::size_t index = 0;
};

struct Failure {
  Place place;
  std::exception_ptr error;
};

/// One input on its way through the graph. Calls for different places may come at the same time.
class InputRun {
 public:
  virtual ~InputRun() = default;

  virtual std::unique_ptr<Reader> open_input(const Executor& executor) = 0;

  /// Called when that output's first header is known.
  virtual std::unique_ptr<Writer> open_output(std::size_t output, const Executor& executor) = 0;

  /// A stage starts on an item.
  virtual void planned(std::size_t stage, const Layout& input, const Plan& plan) = 0;
  virtual void notice(std::size_t stage, const std::string& text) = 0;
  virtual void detail(std::size_t /*stage*/, const std::string& /*text*/) {}

  /// The last call, after the reader and the writers are gone. With no failure, every writer has finished. It must
  /// not throw.
  virtual void done(const std::optional<Failure>& failure) = 0;
};

struct Resources {
  std::size_t threads = 1;
  std::uint64_t memory_bytes = std::uint64_t{1} << 30;
};

/// The cores that this process may use.
std::size_t available_threads();
std::string engine_library_version();

/// Takes inputs from `next` until it gives null, several at a time, and returns when all are done. `next` is never
/// called from two threads at once. A failure ends only its own input.
void run_graph(const Graph& graph, const std::function<std::unique_ptr<InputRun>()>& next, const Resources& resources);

}  // namespace sigmill
