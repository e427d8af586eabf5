#include "io/data/chunk.h"

namespace sigmill {

std::size_t Table::rows() const {
  return columns.empty() ? 0 : std::visit([](const auto& cells) { return cells.size(); }, columns.front());
}

std::int64_t length_of(const Chunk& chunk) {
  if (const auto* array = std::get_if<Array>(&chunk)) return std::int64_t(array->rows());
  if (const auto* sequence = std::get_if<Sequence>(&chunk)) return std::int64_t(sequence->symbols.size());
  if (const auto* table = std::get_if<Table>(&chunk)) return std::int64_t(table->rows());
  return 0;
}

std::size_t bytes_of(const Chunk& chunk) {
  if (const auto* array = std::get_if<Array>(&chunk)) return array->bytes().size();
  if (const auto* sequence = std::get_if<Sequence>(&chunk)) {
    return sequence->symbols.size() + sequence->starts.size() * sizeof(std::int64_t) + sequence->names.bytes();
  }
  if (const auto* table = std::get_if<Table>(&chunk)) {
    std::size_t bytes = 0;
    for (const Table::Cells& cells : table->columns) {
      const auto* strings = std::get_if<Strings>(&cells);
      bytes += strings != nullptr ? strings->bytes() : table->rows() * sizeof(double);
    }
    return bytes;
  }
  return std::get<Partial>(chunk).bytes;
}

}  // namespace sigmill
