#include "pipeline/graph/input_block.h"

#include <algorithm>

#include "pipeline/graph/copy_samples.h"

namespace sigmill {
namespace {

/// Calls `visit(chunk, first, position, count)` for each run of `range` that lies in one chunk.
template <class Visit>
void for_each_run(const std::vector<PlacedChunk>& chunks, Range range, Visit visit) {
  for (const PlacedChunk& placed : chunks) {
    const std::int64_t begin = std::max(range.begin, placed.begin);
    const std::int64_t end = std::min(range.end, placed.begin + length_of(*placed.chunk));
    if (begin < end) visit(*placed.chunk, begin - placed.begin, begin, end - begin);
  }
}

}  // namespace

InputBlock::InputBlock(Range output, Range input, std::int64_t known, Border border, std::vector<PlacedChunk> chunks)
    : output_(output), input_(input), known_(known), border_(border), chunks_(std::move(chunks)) {}

Range InputBlock::present() const {
  const auto inside = [&](std::int64_t edge) { return std::clamp(edge, input_.begin, input_.end); };
  return {inside(0), inside(known_)};
}

const PlacedChunk& InputBlock::chunk_at(std::int64_t position) const {
  const auto after = std::ranges::upper_bound(chunks_, position, {}, &PlacedChunk::begin);
  if (after == chunks_.begin() || position >= after[-1].begin + length_of(*after[-1].chunk)) {
    throw Error("internal fault: a block lacks a row that it needs");
  }
  return after[-1];
}

InputBlock InputBlock::of_input(std::size_t index) const {
  std::vector<PlacedChunk> chunks;
  std::int64_t known = 0;
  for (const PlacedChunk& placed : chunks_) {
    const Zipped::Part& part = std::get<Zipped>(*placed.chunk).parts.at(index);
    chunks.push_back({placed.begin, part.rows});
    known = part.end;
  }
  return {output_, input_, known, Border::zero, std::move(chunks)};
}

Array InputBlock::array() const {
  const Range data = present();
  if (data == input_) {
    const PlacedChunk& first = chunk_at(data.begin);
    if (data.end <= first.begin + length_of(*first.chunk))
      return slice_of(first.chunk, data.begin - first.begin, data.size());
  }
  const Array& shape = std::get<Array>(*chunks_.at(0).chunk);
  Array rows(shape.type(), input_.size(), shape.width(), shape.channels());
  const std::size_t stride = rows.row_bytes();
  if (data != input_) std::ranges::fill(rows.bytes(), std::byte{});
  for_each_run(chunks_, data, [&](const Chunk& chunk, std::int64_t first, std::int64_t position, std::int64_t count) {
    std::copy_n(&std::get<Array>(chunk).bytes()[first * stride], count * stride,
                &rows.bytes()[(position - input_.begin) * stride]);
  });
  return rows;
}

template <class T>
Buffer<T> InputBlock::frames() const {
  const std::size_t stride = std::get<Array>(*chunks_.at(0).chunk).row_samples();
  Buffer<T> frames(input_.size() * stride);
  const auto target = [&](std::int64_t position, std::int64_t count) {
    return frames.span().subspan((position - input_.begin) * stride, count * stride);
  };
  const Range data = present();
  for_each_run(chunks_, data, [&](const Chunk& chunk, std::int64_t first, std::int64_t position, std::int64_t count) {
    copy_samples(std::get<Array>(chunk), first, target(position, count));
  });
  for (const Range outside : {Range{input_.begin, data.begin}, Range{data.end, input_.end}}) {
    if (border_ == Border::zero) {
      std::ranges::fill(target(outside.begin, outside.end - outside.begin), T{});
      continue;
    }
    for (std::int64_t position = outside.begin; position < outside.end; ++position) {
      const std::int64_t source = *border_index(position, known_, border_);
      const PlacedChunk& placed = chunk_at(source);
      copy_samples(std::get<Array>(*placed.chunk), source - placed.begin, target(position, 1));
    }
  }
  return frames;
}

template <class T>
PaddedRows<T> InputBlock::rows() const {
  const Array& shape = std::get<Array>(*chunks_.at(0).chunk);
  const std::size_t stride = shape.row_samples();
  // A row of another type is converted once, however often the border repeats it.
  std::vector<Buffer<T>> converted;
  auto padded = pad_rows<T>(shape.width(), shape.channels(), known_, input_.begin, input_.end, border_,
                            [&](std::int64_t y) -> const T* {
                              const PlacedChunk& placed = chunk_at(y);
                              const Array& array = std::get<Array>(*placed.chunk);
                              if (array.type() == sample_type_of<T>()) {
                                return array.samples<T>().data() + (y - placed.begin) * stride;
                              }
                              const auto index = static_cast<std::size_t>(y - chunks_.front().begin);
                              converted.resize(std::max(converted.size(), index + 1));
                              if (converted[index].empty()) {
                                converted[index] = Buffer<T>(stride);
                                copy_samples(array, y - placed.begin, converted[index].span());
                              }
                              return converted[index].data();
                            });
  std::ranges::move(converted, std::back_inserter(padded.storage));
  return padded;
}

Array InputBlock::make_output(SampleType type, std::size_t width, std::size_t channels) const {
  const bool fits = place_ != nullptr && place_->rows() == output_.size() && place_->type() == type &&
                    place_->width() == width && place_->channels() == channels;
  return fits ? std::exchange(*place_, {}) : Array(type, output_.size(), width, channels);
}

Buffer<char> InputBlock::symbols() const {
  Buffer<char> symbols(input_.size());
  const Range data = present();
  const auto at = [&](std::int64_t position) { return symbols.data() + (position - input_.begin); };
  std::fill(symbols.begin(), at(data.begin), '\0');
  std::fill(at(data.end), symbols.end(), '\0');
  for_each_run(chunks_, data, [&](const Chunk& chunk, std::int64_t first, std::int64_t position, std::int64_t count) {
    std::copy_n(std::get<Sequence>(chunk).symbols.data() + first, count, at(position));
  });
  return symbols;
}

std::vector<RecordView> InputBlock::records() const {
  std::vector<RecordView> records;
  for_each_run(chunks_, present(), [&](const Chunk& chunk, std::int64_t, std::int64_t position, std::int64_t count) {
    const auto& sequence = std::get<Sequence>(chunk);
    const std::vector<std::int64_t>& starts = sequence.starts;
    const std::int64_t stop = position + count;
    for (std::size_t i = std::ranges::upper_bound(starts, position) - starts.begin() - 1;
         i < starts.size() && starts[i] < stop; ++i) {
      const std::int64_t end = i + 1 < starts.size() ? std::min(starts[i + 1], stop) : stop;
      if (end == starts[i]) continue;
      if (records.empty() || records.back().begin != starts[i]) records.push_back({sequence.names[i], starts[i]});
      records.back().end = end;
    }
  });
  return records;
}

#define SIGMILL_BLOCK_OF(T)                      \
  template Buffer<T> InputBlock::frames() const; \
  template PaddedRows<T> InputBlock::rows() const;
SIGMILL_BLOCK_OF(std::uint8_t)
SIGMILL_BLOCK_OF(std::uint16_t)
SIGMILL_BLOCK_OF(std::int16_t)
SIGMILL_BLOCK_OF(float)
SIGMILL_BLOCK_OF(double)

}  // namespace sigmill
