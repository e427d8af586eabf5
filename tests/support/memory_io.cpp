#include "tests/support/memory_io.h"

#include <fmt/format.h>

#include <mutex>

namespace sigmill::test {
namespace {

Chunk copy_of(const Chunk& chunk) {
  if (const auto* array = std::get_if<Array>(&chunk)) {
    Array copy(array->type(), array->rows(), array->width(), array->channels());
    std::ranges::copy(array->bytes(), copy.bytes().begin());
    return copy;
  }
  if (const auto* sequence = std::get_if<Sequence>(&chunk)) {
    Sequence copy{Buffer<char>(sequence->symbols.size()), sequence->starts, sequence->names};
    std::ranges::copy(sequence->symbols, copy.symbols.begin());
    return copy;
  }
  return std::get<Table>(chunk);
}

class MemoryReader : public Reader {
 public:
  explicit MemoryReader(const Input& input) : input_(input) {}

  std::optional<Header> next_item() override {
    if (items_ == input_.items.size()) return std::nullopt;
    chunks_ = 0;
    const auto page = static_cast<std::int64_t>(items_);
    Header header{input_.items[items_++].layout, page, std::ssize(input_.items)};
    if (header.layout.page_axes.empty()) header.layout.page_axes = plain_pages(header.pages);
    return header;
  }

  std::optional<Chunk> read() override {
    if (input_.on_read) input_.on_read();
    if (input_.fail_at_read == reads_++) throw Error("the reader failed");
    const std::vector<ChunkPtr>& chunks = input_.items[items_ - 1].chunks;
    if (chunks_ == chunks.size()) return std::nullopt;
    return copy_of(*chunks[chunks_++]);
  }

  std::int64_t skip(std::int64_t rows) override {
    const std::vector<ChunkPtr>& chunks = input_.items[items_ - 1].chunks;
    std::int64_t skipped = 0;
    while (skipped + length_of(*chunks[chunks_]) <= rows) skipped += length_of(*chunks[chunks_++]);
    return skipped;
  }

 private:
  const Input& input_;
  std::size_t items_ = 0;
  std::size_t chunks_ = 0;
  std::size_t reads_ = 0;
};

class MemoryWriter : public Writer {
 public:
  explicit MemoryWriter(std::vector<Item>& finished) : finished_(finished) {}

  void begin(const Header& header) override { items_.push_back({header.layout}); }
  void write(const Chunk& chunk) override {
    const Layout& layout = items_.back().layout;
    if (const auto* array = std::get_if<Array>(&chunk)) {
      if (array->type() != layout.type || array->width() != layout.width || array->channels() != layout.channels) {
        throw Error("a chunk does not have its header's shape");
      }
    }
    items_.back().chunks.push_back(std::make_shared<const Chunk>(copy_of(chunk)));
  }
  void end() override {}
  void finish() override { finished_ = std::move(items_); }

 private:
  std::vector<Item>& finished_;
  std::vector<Item> items_;
};

class MemoryRun : public InputRun {
 public:
  MemoryRun(const Input& input, Outcome& outcome) : input_(input), outcome_(outcome) {}

  std::unique_ptr<Reader> open_input(const Executor& /*executor*/) override {
    return std::make_unique<MemoryReader>(input_);
  }
  std::unique_ptr<Reader> open_side_file(std::size_t index, const Executor& /*executor*/) override {
    return std::make_unique<MemoryReader>(input_.side_files.at(index));
  }
  std::unique_ptr<Writer> open_output(std::size_t output, const Executor& /*executor*/) override {
    return std::make_unique<MemoryWriter>(outcome_.outputs[output]);
  }
  void planned(std::size_t /*stage*/, const Layout& /*input*/, const Plan& plan) override {
    const std::scoped_lock lock(mutex_);
    outcome_.methods.push_back(plan.method);
  }
  void notice(std::size_t /*stage*/, const std::string& text) override {
    const std::scoped_lock lock(mutex_);
    outcome_.notices.push_back(text);
  }
  bool can_restart() const override { return input_.restartable; }
  void restart(const std::string& /*reason*/) override {
    outcome_ = {.outputs = std::vector<std::vector<Item>>(outcome_.outputs.size()), .restarts = outcome_.restarts + 1};
  }
  void done(const std::optional<Failure>& failure) override {
    outcome_.failure = failure;
    try {
      if (failure) std::rethrow_exception(failure->error);
    } catch (const std::exception& error) {
      outcome_.error = error.what();
    }
  }

 private:
  const Input& input_;
  Outcome& outcome_;
  std::mutex mutex_;
};

}  // namespace

std::vector<std::string> Item::rows() const {
  std::vector<std::string> lines;
  for (const ChunkPtr& chunk : chunks) {
    const auto& table = std::get<Table>(*chunk);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      std::string line;
      for (const Table::Cells& column : table.columns) {
        line += std::visit([&](const auto& cells) { return fmt::format(" {}", cells[row]); }, column);
      }
      lines.push_back(line.substr(1));
    }
  }
  return lines;
}

std::vector<Item> read_items(Reader& reader) {
  std::vector<Item> items;
  while (const std::optional<Header> header = reader.next_item()) {
    items.push_back({header->layout});
    while (std::optional<Chunk> chunk = reader.read()) {
      items.back().chunks.push_back(std::make_shared<const Chunk>(std::move(*chunk)));
    }
  }
  return items;
}

std::vector<Outcome> run_in_memory(const Graph& graph, const std::vector<Input>& inputs, const Resources& resources) {
  std::vector<Outcome> outcomes(inputs.size(), {.outputs = std::vector<std::vector<Item>>(graph.outputs.size())});
  std::size_t started = 0;
  const auto next = [&]() -> std::unique_ptr<InputRun> {
    if (started == inputs.size()) return nullptr;
    ++started;
    return std::make_unique<MemoryRun>(inputs[started - 1], outcomes[started - 1]);
  };
  run_graph(graph, next, resources);
  return outcomes;
}

}  // namespace sigmill::test
