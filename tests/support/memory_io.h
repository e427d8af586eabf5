// Runs graphs on data in memory, for tests of the engine and of stages.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pipeline/graph/copy_samples.h"
#include "pipeline/graph/engine.h"

namespace sigmill::test {

/// An item and all its data.
struct Item {
  Layout layout;
  std::vector<ChunkPtr> chunks;

  /// All of an array's samples, converted as copy_samples does.
  template <class T = double>
  std::vector<T> values() const {
    std::vector<T> all;
    for (const ChunkPtr& chunk : chunks) {
      const Array& array = std::get<Array>(*chunk);
      const std::size_t count = array.rows() * array.row_samples();
      all.resize(all.size() + count);
      copy_samples(array, 0, std::span(all).last(count));
    }
    return all;
  }

  /// A table's rows, with a space between the cells.
  std::vector<std::string> rows() const;
};

/// An array in chunks of `chunk_rows`. The layout's type and length come from `values`, and its depth does too unless
/// the layout is audio.
template <class T>
Item array_item(const std::vector<T>& values, Layout layout = {}, std::size_t chunk_rows = 1000) {
  constexpr Depth kDepths[] = {Depth::u8, Depth::u16, Depth::f32, Depth::f64, Depth::f32, Depth::f64};
  layout.type = sample_type_of<T>();
  if (!layout.audio) layout.depth = kDepths[static_cast<int>(layout.type)];
  const std::size_t rows = values.size() / layout.row_samples();
  layout.length = rows;
  Item item{layout};
  for (std::size_t first = 0; first < rows; first += chunk_rows) {
    Array array(layout.type, std::min(chunk_rows, rows - first), layout.width, layout.channels);
    std::copy_n(values.begin() + first * layout.row_samples(), array.samples<T>().size(), array.samples<T>().begin());
    item.chunks.push_back(std::make_shared<const Chunk>(std::move(array)));
  }
  return item;
}

/// Every item that a reader gives.
std::vector<Item> read_items(Reader& reader);

struct Input {
  std::vector<Item> items;
  std::optional<std::size_t> fail_at_read;  ///< That call of Reader::read throws.
  std::function<void()> on_read;
  std::vector<Input> side_files;
  bool restartable = false;
};

struct Outcome {
  std::vector<std::vector<Item>> outputs;
  std::vector<std::string> methods;
  std::vector<std::string> notices;
  std::optional<Failure> failure;
  std::string error;
  int restarts = 0;
};

std::vector<Outcome> run_in_memory(const Graph& graph, const std::vector<Input>& inputs, const Resources& resources);

}  // namespace sigmill::test
