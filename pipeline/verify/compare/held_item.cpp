#include "pipeline/verify/compare/held_item.h"

#include <algorithm>
#include <utility>

#include "io/data/text.h"
#include "pipeline/verify/protocol/protocol.h"

namespace sigmill {
namespace {

/// An item is held here, in a request and in the reference program. Beside that, each side has a result.
double bytes_to_compare(const Layout& layout, double bytes) {
  constexpr double kCopies = 4;
  constexpr double kResultBytes = 3 * sizeof(double);
  const double samples = is_array(layout.kind) ? bytes / static_cast<double>(size_of(layout.type)) : 0;
  return kCopies * bytes + kResultBytes * samples;
}

void expect_to_fit(const Layout& layout, double bytes, std::uint64_t max_bytes) {
  const double needed = bytes_to_compare(layout, bytes);
  if (needed <= static_cast<double>(max_bytes)) return;
  fail("comparing it needs at least {} of memory, and the limit is {}; raise --max-memory, or compare a part of it",
       describe_bytes(needed), describe_bytes(static_cast<double>(max_bytes)));
}

Chunk duplicate_chunk(const Chunk& chunk) {
  if (const auto* array = std::get_if<Array>(&chunk)) {
    Array copy(array->type(), array->rows(), array->width(), array->channels());
    std::ranges::copy(array->bytes(), copy.bytes().begin());
    return copy;
  }
  if (const auto* table = std::get_if<Table>(&chunk)) return *table;
  const auto& sequence = std::get<Sequence>(chunk);
  Buffer<char> symbols(sequence.symbols.size());
  std::ranges::copy(sequence.symbols, symbols.begin());
  return Sequence{std::move(symbols), sequence.starts, sequence.names};
}

HeldItem start_item(const Header& header, std::uint64_t max_bytes) {
  HeldItem item{.layout = header.layout, .frames = {{header}}};
  const auto rows = static_cast<double>(item.layout.length.value_or(0));
  expect_to_fit(item.layout, rows * static_cast<double>(item.layout.row_bytes()), max_bytes);
  if (is_array(item.layout.kind)) item.layout.length = item.frames[0].header.layout.length = 0;
  return item;
}

/// One pass through the engine. Copying chunks in and out stands for reading and writing, so its time is set apart.
struct Trial {
  const HeldItem& input;
  const HeldItem* second;
  std::uint64_t max_bytes;
  StageRun run;
  double copying_seconds = 0;
  std::optional<Failure> failure;
};

class TrialReader : public Reader {
 public:
  TrialReader(Trial& trial, const HeldItem& item) : trial_(trial), item_(item) {}

  std::optional<Header> next_item() override {
    if (begun_ == item_.frames.size()) return std::nullopt;
    next_ = std::exchange(end_, item_.frames[begun_].end);  // The page before may not have been read.
    return item_.frames[begun_++].header;
  }

  std::optional<Chunk> read() override {
    std::optional<Chunk> chunk;
    if (next_ == end_) return chunk;
    trial_.copying_seconds += seconds_taken([&] { chunk = duplicate_chunk(*item_.chunks[next_++]); });
    return chunk;
  }

 private:
  Trial& trial_;
  const HeldItem& item_;
  std::size_t begun_ = 0;
  std::size_t end_ = 0;
  std::size_t next_ = 0;
};

class TrialWriter : public Writer {
 public:
  explicit TrialWriter(Trial& trial) : trial_(trial) {}

  void begin(const Header& header) override { page_ = start_item(header, trial_.max_bytes); }
  void write(const Chunk& chunk) override {
    trial_.copying_seconds += seconds_taken([&] { page_.add(duplicate_chunk(chunk), trial_.max_bytes); });
  }
  void end() override { trial_.run.result.add_frame(page_, trial_.max_bytes); }
  void finish() override {}

 private:
  Trial& trial_;
  HeldItem page_;
};

class TrialRun : public InputRun {
 public:
  explicit TrialRun(Trial& trial) : trial_(trial) {}

  std::unique_ptr<Reader> open_input(const Executor&) override {
    return std::make_unique<TrialReader>(trial_, trial_.input);
  }
  std::unique_ptr<Reader> open_side_file(std::size_t, const Executor&) override {
    return std::make_unique<TrialReader>(trial_, *trial_.second);
  }
  std::unique_ptr<Writer> open_output(std::size_t, const Executor&) override {
    return std::make_unique<TrialWriter>(trial_);
  }
  void planned(std::size_t, const Layout&, const Plan& plan) override { trial_.run.method = plan.method; }
  void notice(std::size_t, const std::string&) override {}
  void done(const std::optional<Failure>& failure) override { trial_.failure = failure; }

 private:
  Trial& trial_;
};

}  // namespace

void HeldItem::add(Chunk chunk, std::uint64_t max_bytes) {
  bytes += bytes_of(chunk);
  expect_to_fit(layout, static_cast<double>(bytes), max_bytes);
  if (is_array(layout.kind)) layout.length = layout.length.value_or(0) + length_of(chunk);
  chunks.push_back(std::make_shared<const Chunk>(std::move(chunk)));
  frames.back().end = chunks.size();
  frames.back().header.layout.length = layout.length;
}

void HeldItem::add_frame(const HeldItem& frame, std::uint64_t max_bytes) {
  if (frames.empty()) {
    *this = frame;
    return;
  }
  expect_same_shape(fmt::format("frame {}", frames.size() + 1), frame.layout, frames.front().header.layout);
  expect_to_fit(layout, static_cast<double>(bytes += frame.bytes), max_bytes);
  if (layout.length) *layout.length += *frame.layout.length;
  chunks.insert(chunks.end(), frame.chunks.begin(), frame.chunks.end());
  frames.push_back({frame.frames.front().header, chunks.size()});
}

HeldItem HeldItem::frame(std::size_t index) const {
  const auto end_of = [&](std::size_t one) { return chunks.begin() + static_cast<std::ptrdiff_t>(frames[one].end); };
  HeldItem item{frames[index].header.layout,
                {index == 0 ? chunks.begin() : end_of(index - 1), end_of(index)},
                bytes / frames.size()};
  item.frames = {{frames[index].header, item.chunks.size()}};
  return item;
}

HeldItem HeldItem::alone() const {
  HeldItem item = *this;
  item.layout.page_axes.clear();
  item.frames.front().header = {item.layout};
  return item;
}

HeldItem hold_item(Reader& reader, const Header& header, std::uint64_t max_bytes) {
  HeldItem item = start_item(header, max_bytes);
  while (std::optional<Chunk> chunk = reader.read()) item.add(std::move(*chunk), max_bytes);
  return item;
}

StageRun run_stage(const Binder& binder, const HeldItem& input, const HeldItem* second, std::uint64_t max_bytes) {
  Graph graph{.stages = {{std::nullopt, binder}}, .outputs = {From(0)}};
  if (second != nullptr) graph.stages[0].others = {SideFile{}};
  StageRun last;
  const double seconds = best_seconds([&] {
    last = {};
    Trial trial{input, second, max_bytes};
    std::unique_ptr<InputRun> input_run = std::make_unique<TrialRun>(trial);
    const double all = seconds_taken([&] { run_graph(graph, [&] { return std::move(input_run); }, {1, max_bytes}); });
    if (trial.failure) std::rethrow_exception(trial.failure->error);
    last = std::move(trial.run);
    return all - trial.copying_seconds;
  });
  last.seconds = seconds;
  return last;
}

}  // namespace sigmill
