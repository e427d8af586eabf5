// The input that a Map is given for one block of its output.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "filters/core/rows.h"
#include "io/data/chunk.h"
#include "pipeline/graph/range.h"

namespace sigmill {

/// A chunk, and where it starts in its item.
struct PlacedChunk {
  std::int64_t begin = 0;
  ChunkPtr chunk;
};

/// A record of a sequence, placed on the axis that runs through all records.
struct RecordView {
  std::string_view name;   ///< Lives as long as any copy of the block.
  std::int64_t begin = 0;  ///< May lie before the block.
  std::int64_t end = 0;    ///< Cut at the block's end.
};

/// It shares the chunks that it covers, so it is cheap to copy, and assembles its data only when asked.
class InputBlock {
 public:
  /// `chunks` adjoin, and hold all that `input` and its border refer to. `known` is the item's length so far, which
  /// is its full length if `input` reaches past it.
  InputBlock(Range output, Range input, std::int64_t known, Border border, std::vector<PlacedChunk> chunks);

  Range output() const { return output_; }

  /// With the margins. It may reach past either end of the item.
  Range input() const { return input_; }

  /// The part of input() that is data and not border.
  Range present() const;

  /// For a Map whose outputs lie on its inputs: the same block, with input() cut to output().
  InputBlock without_margins() const { return {output_, output_, known_, border_, chunks_}; }

  /// For a stage with several inputs: the same rows of one of them, counted from 0. Zeros lie past its end.
  InputBlock of_input(std::size_t index) const;

  /// All of input() in its own type, with a border of zeros. It copies nothing if that lies in one chunk.
  Array array() const;

  /// All of input(), border included, in one piece. T is the array's own type, or float or double to convert it.
  template <class T>
  Buffer<T> frames() const;

  /// The same as a pointer per row, which copies nothing when T is the array's own type.
  template <class T>
  PaddedRows<T> rows() const;

  /// Uninitialised rows for output(). They lie in the result's final place, if that was offered and has this shape.
  Array make_output(SampleType type, std::size_t width, std::size_t channels) const;

  /// Whether that place was offered, and is of this type. Integers there stand for the result rounded, for a Map that
  /// can give the same bytes sooner than its caller, and clips nothing.
  bool offers(SampleType type) const { return place_ != nullptr && place_->rows() > 0 && place_->type() == type; }

  /// The first make_output() that it fits takes `place`, which must outlive the block.
  void offer_output(Array& place) { place_ = &place; }

  /// For a sequence: all of input(), with '\0' outside the item.
  Buffer<char> symbols() const;

  /// For a sequence: the records that have symbols in input(), in order. No result may span two of them.
  std::vector<RecordView> records() const;

 private:
  const PlacedChunk& chunk_at(std::int64_t position) const;

  Range output_;
  Range input_;
  std::int64_t known_;
  Border border_;
  std::vector<PlacedChunk> chunks_;
  Array* place_ = nullptr;
};

}  // namespace sigmill
