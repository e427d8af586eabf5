// An integer for each row of a series, in little memory. Blocks that rise by equal steps are kept as that step, and
// the others wait in the temporary folder.
#pragma once

#include <vector>

#include "io/data/scratch.h"

namespace sigmill {

/// Once nothing more is appended, any thread may read.
class IntegerColumn {
 public:
  void push_back(std::int64_t value) {
    tail_.push_back(value);
    if (tail_.size() == kBlockRows) close_block();
  }

  void read(std::int64_t first, std::span<std::int64_t> values) const;

  std::int64_t operator[](std::int64_t row) const {
    std::int64_t value = 0;
    read(row, {&value, 1});
    return value;
  }

 private:
  static constexpr std::size_t kBlockRows = 8192;

  struct Block {
    std::int64_t first = 0;  // Its first value; or, without a step, its offset in stored_.
    std::optional<std::int64_t> step;
  };

  void close_block();

  std::vector<Block> blocks_;
  Scratch stored_;
  std::vector<std::int64_t> tail_;
};

}  // namespace sigmill
