// Walks a stream of sequence chunks record by record, for a Fold.
#pragma once

#include <algorithm>
#include <string_view>

#include "io/data/chunk.h"

namespace sigmill {

class RecordPieces {
 public:
  /// Calls `open(name)` for each record that starts in the next chunk, and `add(symbols)` for each record's part of it.
  template <class Open, class Add>
  void walk(const Sequence& chunk, Open open, Add add) {
    const std::int64_t end = taken_ + std::ssize(chunk.symbols);
    for (std::size_t i = 0; i < chunk.starts.size(); ++i) {
      if (chunk.starts[i] >= taken_) open(chunk.names[i]);
      const std::int64_t from = std::max(chunk.starts[i], taken_);
      const std::int64_t to = i + 1 < chunk.starts.size() ? chunk.starts[i + 1] : end;
      add(std::string_view(chunk.symbols.data() + (from - taken_), to - from));
    }
    taken_ = end;
  }

 private:
  std::int64_t taken_ = 0;
};

}  // namespace sigmill
