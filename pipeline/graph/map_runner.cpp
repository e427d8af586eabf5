#include "pipeline/graph/map_runner.h"

#include <algorithm>

namespace sigmill {

void MapRunner::take(const ChunkPtr& chunk, Emitter& out) {
  if (length_of(*chunk) == 0) return;
  chunks_.push_back({known_, chunk});
  known_ += length_of(*chunk);
  cut(false, out);

  // Were the item to end here, its border would reach back by up to a whole window. One chunk always stays, because it
  // tells a window that is all border the shape of its rows.
  const std::int64_t reach = map_.border == Border::zero ? 0 : map_.before + map_.after + 2;
  const std::int64_t oldest = std::min(input_for({next_, next_ + 1}).begin, known_ - reach);
  while (chunks_.size() > 1 && chunks_[1].begin <= oldest) chunks_.pop_front();
}

void MapRunner::finish(Emitter& out) {
  if (known_ == 0 && is_array(input_)) throw Error("there are no samples to work on");
  if (known_ > 0) cut(true, out);
}

Range MapRunner::input_for(Range output) const {
  return {output.begin * map_.hop - map_.before, (output.end - 1) * map_.hop + 1 + map_.after};
}

Range MapRunner::with_border_sources(Range input) const {
  if (map_.border == Border::zero) return input;
  return {input.end > known_ ? std::min(input.begin, 2 * known_ - 1 - input.end) : input.begin,
          std::max(input.end, 1 - input.begin)};
}

void MapRunner::cut(bool ended, Emitter& out) {
  for (const std::int64_t length = map_.length(known_); next_ < length;) {
    const Range output{next_, next_ + std::min(map_.block, length - next_)};
    const Range input = input_for(output);
    const Range needed = with_border_sources(input);
    if (!ended && (output.end - output.begin < map_.block || needed.end > known_)) return;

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
