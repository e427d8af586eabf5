#include "io/data/chunk.h"

#include <algorithm>

namespace sigmill {

void Array::copy_borrowed() {
  owned_ = Buffer<std::byte>(rows_ * row_bytes());
  std::copy_n(std::exchange(borrowed_, nullptr), owned_.size(), owned_.data());
  owner_.reset();
}

Array slice_of(const ChunkPtr& chunk, std::size_t first, std::size_t rows) {
  const auto& array = std::get<Array>(*chunk);
  return {array.type(), rows, array.width(), array.channels(), array.bytes().data() + first * array.row_bytes(), chunk};
}

std::size_t Table::rows() const {
  return columns.empty() ? 0 : std::visit([](const auto& cells) { return cells.size(); }, columns.front());
}

std::int64_t length_of(const Chunk& chunk) {
  if (const auto* array = std::get_if<Array>(&chunk)) return std::int64_t(array->rows());
  if (const auto* sequence = std::get_if<Sequence>(&chunk)) return std::int64_t(sequence->symbols.size());
  if (const auto* table = std::get_if<Table>(&chunk)) return std::int64_t(table->rows());
  std::int64_t longest = 0;
  if (const auto* zipped = std::get_if<Zipped>(&chunk)) {
    for (const Zipped::Part& part : zipped->parts) longest = std::max(longest, length_of(*part.rows));
  }
  return longest;
}

std::size_t bytes_of(const Chunk& chunk) {
  if (const auto* array = std::get_if<Array>(&chunk)) return array->bytes().size();
  if (const auto* sequence = std::get_if<Sequence>(&chunk)) {
    return sequence->symbols.size() + sequence->starts.size() * sizeof(std::int64_t) + sequence->names.bytes() +
           sequence->descriptions.bytes() + sequence->labels.bytes() + sequence->qualities.size();
  }
  if (const auto* table = std::get_if<Table>(&chunk)) {
    std::size_t bytes = 0;
    for (const Table::Cells& cells : table->columns) {
      const auto* strings = std::get_if<Strings>(&cells);
      bytes += strings != nullptr ? strings->bytes() : table->rows() * sizeof(double);
    }
    return bytes;
  }
  if (const auto* partial = std::get_if<Partial>(&chunk)) return partial->bytes;
  std::size_t bytes = 0;
  for (const Zipped::Part& part : std::get<Zipped>(chunk).parts) bytes += bytes_of(*part.rows);
  return bytes;
}

}  // namespace sigmill
