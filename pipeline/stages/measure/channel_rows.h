// Builds the tables of the stages that measure each channel.
#pragma once

#include <string>
#include <utility>

#include "io/data/chunk.h"
#include "io/data/header.h"

namespace sigmill {

/// Its name, or else its number from 1. That is text either way, so that any inputs can share a table.
inline std::string channel_label(const Layout& layout, std::size_t channel) {
  return channel < layout.channel_names.size() ? layout.channel_names[channel] : std::to_string(channel + 1);
}

/// Takes cells row by row, each in its column's type.
class RowFiller {
 public:
  explicit RowFiller(const std::vector<Column>& columns) {
    const Table::Cells empty[] = {std::vector<std::int64_t>(), std::vector<double>(), Strings()};
    for (const Column& column : columns) table_.columns.push_back(empty[static_cast<int>(column.type)]);
  }

  template <class... Cell>
  void add(const Cell&... cells) {
    (put(cells), ...);
  }

  Table take() { return std::move(table_); }

 private:
  template <class Cell>
  void put(const Cell& cell) {
    using Cells = std::conditional_t<std::is_arithmetic_v<Cell>, std::vector<Cell>, Strings>;
    std::get<Cells>(table_.columns[next_]).push_back(cell);
    if (++next_ == table_.columns.size()) next_ = 0;
  }

  Table table_;
  std::size_t next_ = 0;
};

}  // namespace sigmill
