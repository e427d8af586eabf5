// The three shapes that stages are made of: Map, Fold and Whole. The engine gives them streaming, threads, batches,
// branches and failure handling. A step reports a fault by throwing Error; the engine adds the file and the stage.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "pipeline/graph/input_block.h"

namespace sigmill {

/// Pure and parallel. Output i needs the inputs from i × hop − before to i × hop + after, both included. The engine
/// cuts the output into blocks on a grid that starts at zero, and calls `run` with the window that each one needs.
struct Map {
  std::int64_t block = 1;  ///< Outputs a call. It may depend on the layout and the options, and on nothing else.
  std::int64_t before = 0;
  std::int64_t after = 0;
  std::int64_t hop = 1;
  Border border = Border::zero;
  /// The output's length, given the input's. It never falls as that grows.
  std::function<std::int64_t(std::int64_t)> length = [](std::int64_t input) { return input; };
  std::uint64_t bytes = 0;  ///< The memory that one call needs, its result included.
  std::function<Chunk(const InputBlock&, const Executor&)> run;
};

class Spool;  // pipeline/graph/spool.h

/// Where a Fold or a Whole puts its results. They leave in the order in which they were given.
class Emitter {
 public:
  using Task = std::function<Chunk(const Executor&)>;

  virtual ~Emitter() = default;
  virtual void pass(ChunkPtr chunk) = 0;
  void emit(Chunk chunk) { pass(std::make_shared<const Chunk>(std::move(chunk))); }

  /// A chunk that is made in parallel, and only when there is room for it. `bytes` is the memory that this needs.
  virtual void defer(Task task, std::uint64_t bytes) = 0;

  /// Replaces the plan's output layout, for one that depends on the data. Call it before the first result.
  virtual void relayout(const Layout& layout) = 0;

  /// Throws Error if `bytes` is past the memory budget, for a need that the plan could not know.
  virtual void expect_memory(double bytes) const = 0;

  /// For a Fold whose results must wait for the end.
  virtual std::shared_ptr<Spool> make_spool(const Layout& layout) = 0;

  virtual void notice(const std::string& text) = 0;

  /// What -v shows after the plan's method, where the data decided how the work was done.
  virtual void detail(const std::string& text) = 0;

  virtual const Executor& executor() const = 0;
};

/// Takes an item's chunks in order, and may emit as it goes or at the end. Each item gets a new one.
class Fold {
 public:
  virtual ~Fold() = default;
  virtual void take(const ChunkPtr& chunk, Emitter& out) = 0;
  virtual void finish(Emitter& out) = 0;
};
using MakeFold = std::function<std::unique_ptr<Fold>()>;

/// Sees finished arrays in the shape of the stage's input, which wait in memory, or on disk if they are too large for
/// the budget.
struct Whole {
  bool all_items = false;  ///< One call for all the items of an input, giving one item; else a call for each.
  std::function<void(const std::vector<std::shared_ptr<Spool>>& items, Emitter& out)> run;
};

using Step = std::variant<Map, MakeFold, Whole>;

/// A stage bound to an input's layout. It is immutable, and serves every item with that layout.
struct Plan {
  Layout output;
  std::vector<Step> steps;  ///< Each feeds the next. With none, chunks pass unchanged.
  std::string method;       ///< What -v shows: "FFT, blocks of 4096, single precision".
  std::uint64_t bytes = 0;  ///< The memory needed beside the Maps' calls: tables, spectra, a Fold's or Whole's state.
  /// Makes what is costly, once the budget has admitted `bytes` and before any step runs. It is called once.
  std::function<void()> prepare;
};

/// Makes the plan for a layout, or throws Error if the stage cannot take it. It allocates nothing large.
using Binder = std::function<Plan(const Layout& input)>;

}  // namespace sigmill
