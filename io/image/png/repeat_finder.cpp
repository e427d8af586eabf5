// One pass without branches notes how far back each word was last seen. A second takes them greedily, but only where
// the match is cheaper than its bytes, which in a smooth image cost a bit or two each.
#include "io/image/png/repeat_finder.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "io/image/bytes.h"

namespace sigmill {
namespace {

constexpr std::size_t kWordBytes = 8;
constexpr std::size_t kDeflateWindowBytes = 32768;
constexpr int kWordHashBits = 14;

// `./dev bench batch` and `image` show what these three do to time and size.
constexpr float kMatchBits = 7;           // What a match costs, besides the bits of its distance.
constexpr float kLeastMatchGain = 0.02F;  // Of the block's size. Under it, the next blocks are not searched.
constexpr int kRestingBlocks = 3;

std::uint64_t word_at(const std::uint8_t* bytes) { return load_unaligned<std::uint64_t>(bytes); }
std::size_t word_hash(std::uint64_t word) { return word * 0x9e3779b97f4a7c15 >> (64 - kWordHashBits); }

std::uint32_t repeat_length(const std::uint8_t* bytes, std::size_t distance, std::size_t limit) {
  const std::uint8_t* earlier = bytes - distance;
  std::size_t length = 0;
  for (; length + kWordBytes <= limit; length += kWordBytes) {
    const std::uint64_t difference = word_at(bytes + length) ^ word_at(earlier + length);
    if (difference != 0) return std::uint32_t(length + std::countr_zero(difference) / 8);
  }
  while (length < limit && bytes[length] == earlier[length]) ++length;
  return std::uint32_t(length);
}

/// About what a Huffman code would spend on a block's bytes, from a sample of them.
struct LiteralCosts {
  std::array<float, 256> bits{};
  float block_bits = 0;

  explicit LiteralCosts(std::span<const std::uint8_t> block) {
    constexpr std::size_t kStride = 11;  // Shares no factor with a pixel's size.
    std::array<std::uint32_t, 256> counts{};
    for (std::size_t at = 0; at < block.size(); at += kStride) ++counts[block[at]];
    const float rarest = std::log2(float(divide_up(block.size(), kStride)));
    for (std::size_t byte = 0; byte < 256; ++byte) {
      bits[byte] = std::max(counts[byte] > 1 ? rarest - std::log2(float(counts[byte])) : rarest, 1.0F);
      block_bits += bits[byte] * float(counts[byte] * kStride);
    }
  }

  /// Beyond its first word, a repeat is taken to go on alike.
  float of(const std::uint8_t* bytes, std::uint32_t length) const {
    const auto pair = [&](std::size_t at) { return bits[bytes[at]] + bits[bytes[at + 1]]; };
    return ((pair(0) + pair(2)) + (pair(4) + pair(6))) * float(length) / kWordBytes;
  }
};

}  // namespace

RepeatFinder::RepeatFinder(std::span<const std::uint8_t> bytes) : bytes_(bytes), latest_(1 << kWordHashBits, 0) {}

std::vector<Repeat> RepeatFinder::find(std::size_t begin, std::size_t end) {
  std::vector<Repeat> repeats;
  if (resting_blocks_ > 0) {
    --resting_blocks_;
  } else {
    repeats = find_matches(begin, end);
    if (repeats.empty()) resting_blocks_ = kRestingBlocks;
  }
  if (repeats.empty()) repeats = find_runs(begin, end);
  repeats.push_back({end, 0, 0});
  return repeats;
}

// It looks a word at a time, and so misses runs too short to matter.
std::vector<Repeat> RepeatFinder::find_runs(std::size_t begin, std::size_t end) const {
  const std::uint8_t* bytes = bytes_.data();
  std::vector<Repeat> runs;
  for (std::size_t at = begin + 1, covered = at; at + kWordBytes <= end;) {
    if (word_at(bytes + at) != word_at(bytes + at - 1)) {
      at += kWordBytes;
      continue;
    }
    std::size_t start = at;
    while (start > covered && bytes[start - 2] == bytes[at]) --start;
    runs.push_back({start, repeat_length(bytes + start, 1, std::min(kMaxRepeatBytes, end - start)), 1});
    covered = at = start + runs.back().length;
  }
  return runs;
}

Buffer<std::uint16_t> RepeatFinder::word_distances(std::size_t begin, std::size_t end) {
  const std::uint8_t* bytes = bytes_.data();
  std::uint16_t* latest = latest_.data();
  Buffer<std::uint16_t> distances(end - begin + kWordBytes, 0);
  for (std::size_t at = begin; at + kWordBytes < end; at += 2) {
    const std::uint64_t word = word_at(bytes + at);
    std::uint16_t& slot = latest[word_hash(word)];
    const auto distance = std::uint16_t(at - std::exchange(slot, std::uint16_t(at)));
    distances[at - begin] = std::uint16_t(distance & -int(word == word_at(bytes + at - distance)));
    latest[word_hash(word_at(bytes + at + 1))] = std::uint16_t(at + 1);
  }
  return distances;
}

std::vector<Repeat> RepeatFinder::find_matches(std::size_t begin, std::size_t end) {
  const std::uint8_t* bytes = bytes_.data();
  const Buffer<std::uint16_t> distances = word_distances(begin, end);
  const LiteralCosts costs(bytes_.subspan(begin, end - begin));
  std::vector<Repeat> matches;
  float gain_bits = 0;
  for (std::size_t at = begin, covered = begin; at < end;) {
    const auto four = load_unaligned<std::uint64_t>(&distances[at - begin]);
    if (four == 0) {
      at += 4;
      continue;
    }
    at += std::countr_zero(four) / 16;
    const std::uint32_t distance = distances[at - begin];
    if (distance > kDeflateWindowBytes) {
      ++at;
      continue;
    }
    // Only even places were looked up, so it may start a byte sooner.
    at -= at > covered && at > distance && bytes[at - 1] == bytes[at - 1 - distance] ? 1 : 0;
    const Repeat match{at, repeat_length(bytes + at, distance, std::min(kMaxRepeatBytes, end - at)), distance};
    const float gain = costs.of(bytes + at, match.length) - kMatchBits - float(std::bit_width(match.distance));
    at += match.length;
    if (gain <= 0) {
      at -= kWordBytes / 2;  // Most words before that give this match again, but shorter.
      continue;
    }
    matches.push_back(match);
    covered = at;
    if (match.distance > 1) gain_bits += gain;
  }
  if (gain_bits < kLeastMatchGain * costs.block_bits) matches.clear();
  return matches;
}

}  // namespace sigmill
