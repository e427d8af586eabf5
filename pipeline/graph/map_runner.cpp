#include "pipeline/graph/map_runner.h"

#include <algorithm>

namespace sigmill {

Range blocks_covering(const Map& map, Range wanted) {
  const std::int64_t end = std::min<std::int64_t>(round_up(wanted.end, map.block), map.length(kEndless));
  return {std::min(wanted.begin, end) / map.block * map.block, end};
}

Range rows_needed(const Map& map, Range wanted) {
  const Range blocks = blocks_covering(map, wanted);
  if (blocks.begin >= blocks.end) return kAllRows;
  Range rows = map.needs(blocks);
  if (map.border != Border::zero) {
    // A border is made of the rows inside the ends, up to a block's input away.
    const Range first = map.needs({blocks.begin, blocks.begin + map.block});
    rows = {first.begin - (first.end - first.begin) - 2, std::max(rows.end, 1 - first.begin)};
  }
  rows.end = std::clamp<std::int64_t>(rows.end, 1, kEndless);
  // The Map takes the rows that it gets for the whole item, so they must make its output long enough.
  for (std::int64_t more = 1; map.length(rows.end) < blocks.end; more *= 2)
    rows.end = std::min(rows.end + more, kEndless);
  return {std::clamp<std::int64_t>(rows.begin, 0, rows.end - 1), rows.end};
}

void MapRunner::take(const ChunkPtr& chunk, Emitter& out) {
  if (length_of(*chunk) == 0) return;
  chunks_.push_back({known_, chunk});
  known_ += length_of(*chunk);
  cut(false, out);

  // One chunk always stays, because it tells a block that is all border the shape of its rows.
  const std::int64_t oldest = oldest_needed();
  while (chunks_.size() > 1 && chunks_[1].begin <= oldest) chunks_.pop_front();
}

void MapRunner::finish(Emitter& out) {
  if (known_ == 0 && is_array(input_)) throw Error("there are no samples to work on");
  if (map_.check_length) map_.check_length(known_);
  if (known_ > 0) cut(true, out);
}

std::int64_t MapRunner::oldest_needed() const {
  if (next_ >= end_) return known_;
  const std::int64_t first = map_.needs({next_, next_ + 1}).begin;
  if (map_.border == Border::zero) return first;
  // Were the item to end here or later, its border would reach back as far as its last output reaches past the end.
  const std::int64_t length = std::max<std::int64_t>(map_.length(known_), 1);
  const Range last = map_.needs({length - 1, length});
  return std::min(first, known_ - std::max<std::int64_t>(last.end - known_, 0) - (last.end - last.begin) - 2);
}

Range MapRunner::with_border_sources(Range input) const {
  if (map_.border == Border::zero) return input;
  return {input.end > known_ ? std::min(input.begin, 2 * known_ - 1 - input.end) : input.begin,
          std::max(input.end, 1 - input.begin)};
}

void MapRunner::cut(bool ended, Emitter& out) {
  for (const std::int64_t length = std::min(map_.length(known_), end_); next_ < length;) {
    const Range output{next_, next_ + std::min(map_.block, length - next_)};
    const Range input = map_.needs(output);
    const Range needed = with_border_sources(input);
    const bool may_grow = output.end - output.begin < map_.block && output.end < end_;
    if (!ended && (may_grow || needed.end > known_)) return;

    const auto after = [&](std::int64_t at) { return std::ranges::upper_bound(chunks_, at, {}, &PlacedChunk::begin); };
    const auto first = std::max(after(needed.begin), chunks_.begin() + 1) - 1;
    const auto last = std::max(after(needed.end - 1), first + 1);
    InputBlock in(output, input, known_, map_.border, {first, last});
    out.defer([&map = map_, in = std::move(in)](const Executor& executor) { return map.run(in, executor); },
              map_.bytes);
    next_ = output.end;
  }
}

}  // namespace sigmill
