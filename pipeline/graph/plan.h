// The three shapes that stages are made of: Map, Fold and Whole. The engine gives them streaming, threads, batches,
// branches and failure handling. A step reports a fault by throwing Error; the engine adds the file and the stage.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "pipeline/graph/input_block.h"

namespace sigmill {

/// The input that a range of outputs needs. It may reach past the item's ends. Neither of its ends falls as those of
/// the range rise.
using Needs = std::function<Range(Range output)>;

/// Output i needs the inputs from i × hop − before to i × hop + after, both included.
inline Needs margins(std::int64_t before, std::int64_t after, std::int64_t hop = 1) {
  return [=](Range output) { return Range{output.begin * hop - before, (output.end - 1) * hop + 1 + after}; };
}

/// Pure and parallel. The engine cuts the output into blocks on a grid that starts at zero, and calls `run` with the
/// input that each one needs. It leaves out the blocks, and the input, that nothing further down needs.
struct Map {
  std::int64_t block = 1;  ///< Outputs a call. It may depend on the layout and the options, and on nothing else.
  Needs needs = margins(0, 0);
  Border border = Border::zero;
  /// The output's length, given the input's, which may be kEndless. It never falls as that grows.
  std::function<std::int64_t(std::int64_t)> length = [](std::int64_t input) { return input; };
  std::uint64_t bytes = 0;  ///< The memory that one call needs, its result included.
  std::function<Chunk(const InputBlock&, const Executor&)> run;
  /// Optional: gets the length that was read at the end, and throws Error if a stream turned out too short.
  std::function<void(std::int64_t)> check_length;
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

  /// For a Whole that gives several items in one call: starts the next, which is made of these of the call's items,
  /// and takes its metadata and layout from the first of them.
  virtual void start_item(std::span<const std::size_t> sources) = 0;

  /// For a Whole with groups, at the start of a call: how many pages the earlier calls have given.
  virtual std::int64_t pages_given() const { return 0; }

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

  /// If so, it takes all the items of an input, and makes one. next_item() then announces each but the first.
  virtual bool joins_items() const { return false; }
  virtual void next_item(const std::string& /*name*/, const Layout& /*layout*/, Emitter& /*out*/) {}
};
using MakeFold = std::function<std::unique_ptr<Fold>()>;

using Spools = std::vector<std::shared_ptr<Spool>>;

/// Along the axes of a file's pages, what Needs is along the rows: the pages that each call takes. A page is kept from
/// its arrival to its last call, so a stack streams along z, and one that no call takes is not read.
struct PageGroups {
  using Pages = std::function<std::vector<std::int64_t>(std::int64_t call)>;
  PageGroups(std::int64_t call_count, Pages pages_of_call);

  bool takes(std::int64_t page) const { return page < std::ssize(*last_calls) && (*last_calls)[page] >= 0; }

  std::int64_t calls;
  Pages pages;
  /// The last call that takes each page, or -1; as far as the last page that any takes.
  std::shared_ptr<const std::vector<std::int64_t>> last_calls;
};

/// Sees finished arrays in the shape of the stage's input, which wait in memory, or on disk if they are too large for
/// the budget. Each call gives one item, unless it starts more. By default there is a call for each item.
/// As the first step of a stage with two inputs, it gets the first's items, and then the second's partner of each.
struct Whole {
  std::optional<PageGroups> groups;
  bool all_items = false;  ///< One call takes all the pages of all the files that were read as one input.
  std::function<void(const Spools& items, Emitter& out)> run;
  bool widens = false;  ///< Samples wait as their kernel_type().
  /// Optional: throws Error, as soon as an item arrives, if it does not go with an earlier one.
  std::function<void(const std::string& name, const Layout& item, const Layout& first)> check_item;
};

using Step = std::variant<Map, MakeFold, Whole>;

/// How far from its own place the inputs of a value may lie, to either side.
struct Reach {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  bool channels = false;  ///< A channel cannot be done without the others, alpha aside.
  std::int64_t planes = 0;
};

/// A stage bound to an input's layout. It is immutable, and serves every item with that layout.
struct Plan {
  Layout output;
  std::vector<Step> steps;  ///< Each feeds the next. With none, chunks pass unchanged.
  std::string method;       ///< What -v shows: "FFT, blocks of 4096, single precision".
  std::uint64_t bytes = 0;  ///< The memory needed beside the Maps' calls: tables, spectra, a Fold's or Whole's state.
  /// Makes what is costly, once the budget has admitted `bytes` and before any step runs. It is called once.
  std::function<void()> prepare;
  std::vector<std::string> notices;  ///< What the user should know of every item with this layout.
  bool provisional = false;          ///< `output` is a guess, which a step replaces: later stages cannot refuse it yet.
  /// Only for a result that is made the same way everywhere, so that an array may be cut into overlapping tiles.
  std::optional<Reach> reach;
  bool heeds_places = false;     ///< It works along time, and does not take the rows to lie evenly.
  bool lacks_reference = false;  ///< With these options or this input, the stage's reference does other work.
};

/// The layouts of a stage's inputs. Most stages have one, and take this as that.
struct Layouts {
  Layouts(Layout only) : all{std::move(only)} {}
  explicit Layouts(std::vector<Layout> several) : all(std::move(several)) {}
  operator const Layout&() const { return all.front(); }

  std::vector<Layout> all;
};

/// Makes the plan for a layout, or throws Error if the stage cannot take it. It allocates nothing large. With several
/// inputs, the first step gets their rows side by side (InputBlock::of_input), to the end of the longest.
using Binder = std::function<Plan(const Layouts& input)>;

}  // namespace sigmill
