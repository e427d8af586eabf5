// Runs a graph of stages over many inputs on a TBB flow graph. It sees only abstract readers and writers.
#pragma once

#include <sigmill/pipeline/errors.h>

#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <variant>
#include <vector>

#include "io/data/stream.h"
#include "pipeline/graph/plan.h"

namespace sigmill {

/// The stage whose result is taken. Nothing means the input itself.
using From = std::optional<std::size_t>;

/// A file that streams into one stage beside each input.
struct SideFile {
  std::size_t index = 0;  ///< What InputRun::open_side_file is asked for.
};
using OtherInput = std::variant<From, SideFile>;

struct Graph {
  struct Stage {
    From from;  ///< An earlier stage.
    Binder binder;
    std::vector<OtherInput> others;  ///< Earlier stages too, or files.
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

  /// Called for each SideFile. What its reader throws is a failure of the stage that takes it.
  virtual std::unique_ptr<Reader> open_side_file(std::size_t /*index*/, const Executor& /*executor*/) {
    throw Error("internal fault: this run has no second file");
  }

  /// Called when that output's first header is known.
  virtual std::unique_ptr<Writer> open_output(std::size_t output, const Executor& executor) = 0;

  /// A stage starts on an item.
  virtual void planned(std::size_t stage, const Layout& input, const Plan& plan) = 0;
  virtual void notice(std::size_t stage, const std::string& text) = 0;
  virtual void detail(std::size_t /*stage*/, const std::string& /*text*/) {}

  /// Whether all that was read can be read again, and all that was written taken back. The engine then calls restart()
  /// where memory ran short, once the reader and the writers are gone, and opens them anew.
  virtual bool can_restart() const { return false; }
  virtual void restart(const std::string& /*reason*/) {}

  /// The last call, after the reader and the writers are gone. With no failure, every writer has finished. It must
  /// not throw.
  virtual void done(const std::optional<Failure>& failure) = 0;
};

struct Resources {
  std::size_t threads = 1;
  std::uint64_t memory_bytes = std::uint64_t{1} << 30;
  std::stop_token stop;  ///< Fails the inputs in flight with Stopped, at their next chunk, and starts no others.
  std::size_t most_inputs = SIZE_MAX;  ///< In flight at once; there is never more than one for each thread.
  /// Where the process has the counting heap (io/heap): the limit for all of it, and not just for this run.
  std::uint64_t heap_bytes = UINT64_MAX;
};

inline constexpr const char* kMachineOutOfMemory = "the machine ran out of memory; lower --max-memory or -j";

/// An input's allocations passed the limit, or what the machine could give. Another run may get further.
class MemoryShortage : public Error {
 public:
  using Error::Error;
};

/// The cores that this process may use.
std::size_t available_threads();
std::string engine_library_version();

/// Runs `work` on the calling thread, with an executor that has `threads` threads to itself, that one included.
void with_threads(std::size_t threads, const std::function<void(const Executor&)>& work);

/// Takes inputs from `next` until it gives null, several at a time, and returns when all are done. `next` is never
/// called from two threads at once. A failure ends only its own input. It changes no state of the process, so
/// any number of graphs may run at once.
void run_graph(const Graph& graph, const std::function<std::unique_ptr<InputRun>()>& next, const Resources& resources);

}  // namespace sigmill
