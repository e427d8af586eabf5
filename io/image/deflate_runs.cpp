// Each block gets a Huffman code of its own, from a count of its bytes and runs. The format is RFC 1951's.
#include "io/image/deflate_runs.h"

#include <algorithm>
#include <array>
#include <vector>

#include "filters/core/buffer.h"
#include "io/image/bytes.h"

namespace sigmill {
namespace {

/// Short enough for the code to follow the image, long enough to pay for its table.
constexpr std::size_t kHuffmanBlockBytes = std::size_t{32} << 10;

/// Four codes and the bits left from before fit one word.
constexpr int kMaxCodeBits = 14;

constexpr std::size_t kLiteralSymbols = 286;
constexpr std::size_t kEndOfBlock = 256;
constexpr std::size_t kMaxRun = 258;

struct Code {
  std::uint32_t bits = 0;  ///< In the order of writing.
  std::uint32_t length = 0;
};

/// The depth of each symbol in Huffman's tree, which is built from two sorted queues.
std::vector<Code> huffman_lengths(std::span<const std::uint32_t> counts) {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> nodes;  // A weight, and for a leaf its symbol.
  nodes.reserve(2 * counts.size());
  for (std::uint32_t symbol = 0; symbol < counts.size(); ++symbol) {
    if (counts[symbol] > 0) nodes.emplace_back(counts[symbol], symbol);
  }
  std::ranges::sort(nodes);
  const std::size_t leaves = nodes.size();
  std::vector<std::size_t> parents(2 * leaves - 1);
  for (std::size_t leaf = 0, inner = leaves; nodes.size() < parents.size();) {
    std::uint32_t weight = 0;
    for (int child = 0; child < 2; ++child) {
      const bool takes_leaf = leaf < leaves && (inner == nodes.size() || nodes[leaf].first <= nodes[inner].first);
      const std::size_t lightest = takes_leaf ? leaf++ : inner++;
      parents[lightest] = nodes.size();
      weight += nodes[lightest].first;
    }
    nodes.emplace_back(weight, 0);
  }
  std::vector<std::uint32_t> depths(nodes.size());
  for (std::size_t node = nodes.size() - 1; node-- > 0;) depths[node] = depths[parents[node]] + 1;
  std::vector<Code> codes(counts.size());
  for (std::size_t leaf = 0; leaf < leaves; ++leaf) codes[nodes[leaf].second].length = depths[leaf];
  return codes;
}

/// The canonical code. Two symbols or more must have a count.
std::vector<Code> huffman_code(std::vector<std::uint32_t> counts, std::uint32_t max_bits) {
  std::vector<Code> codes;
  for (std::uint32_t least = 3;; least *= 2) {  // Making rare symbols less rare flattens the tree.
    for (std::uint32_t& count : counts) count = count > 0 ? std::max(count, least) : 0;
    codes = huffman_lengths(counts);
    if (std::ranges::max(codes, {}, &Code::length).length <= max_bits) break;
  }
  std::array<std::uint32_t, kMaxCodeBits + 2> next{};
  for (const Code& code : codes) next[code.length + 1] += code.length > 0 ? 2 : 0;
  for (std::size_t length = 2; length < next.size(); ++length) next[length] += 2 * next[length - 1];
  for (Code& code : codes) {
    const std::uint32_t value = next[code.length]++;
    for (std::uint32_t bit = 0; bit < code.length; ++bit) code.bits = code.bits << 1 | (value >> bit & 1);
  }
  return codes;
}

/// Its memory needs a spare word at the end.
struct BitWriter {
  char* next;
  std::uint64_t word = 0;
  std::uint32_t held = 0;

  void add(Code code) {
    word |= std::uint64_t{code.bits} << held;
    held += code.length;
  }
  void flush() {
    std::memcpy(next, &word, sizeof word);
    next += held / 8;
    word >>= held & ~7U;
    held %= 8;
  }
  void put(Code code) {
    add(code);
    flush();
  }
  void align() { put({0, -held % 8}); }
};

/// Repeats of the byte before `start`.
struct Run {
  std::size_t start;
  std::size_t length;

  std::uint32_t extra_bits() const { return length == kMaxRun ? 0 : std::max(int(std::bit_width(length - 3)) - 3, 0); }
  std::size_t symbol() const {
    return length == kMaxRun ? 285 : 257 + 4 * extra_bits() + ((length - 3) >> extra_bits());
  }
  Code extra() const { return {std::uint32_t(length - 3) & ((1U << extra_bits()) - 1), extra_bits()}; }
};

/// It looks a word at a time, and so misses runs too short to matter. An empty run marks the end.
std::vector<Run> find_runs(std::span<const std::uint8_t> bytes) {
  std::vector<Run> runs;
  const auto repeats = [&](std::size_t at) {
    return load_unaligned<std::uint64_t>(&bytes[at]) == load_unaligned<std::uint64_t>(&bytes[at - 1]);
  };
  for (std::size_t at = 1, covered = 1; at + 8 <= bytes.size();) {
    if (!repeats(at)) {
      at += 8;
      continue;
    }
    std::size_t start = at;
    while (start > covered && bytes[start - 2] == bytes[at]) --start;
    const std::size_t limit = std::min(start + kMaxRun, bytes.size());
    while (at + 8 <= limit && repeats(at)) at += 8;
    while (at < limit && bytes[at] == bytes[start]) ++at;
    runs.push_back({start, at - start});
    covered = at;
  }
  runs.push_back({bytes.size(), 0});
  return runs;
}

std::vector<std::uint32_t> count_symbols(std::span<const std::uint8_t> bytes, std::span<const Run> runs) {
  std::uint32_t tallies[4][256] = {};  // Neighbours are often equal, and would wait for each other in a single one.
  std::vector<std::uint32_t> counts(kLiteralSymbols);
  std::size_t at = 0;
  for (const Run& run : runs) {
    for (; at + 4 <= run.start; at += 4) {
      for (std::size_t lane = 0; lane < 4; ++lane) ++tallies[lane][bytes[at + lane]];
    }
    for (; at < run.start; ++at) ++tallies[0][bytes[at]];
    ++counts[run.length > 0 ? run.symbol() : kEndOfBlock];
    at += run.length;
  }
  for (const auto& tally : tallies) {
    for (std::size_t byte = 0; byte < 256; ++byte) counts[byte] += tally[byte];
  }
  return counts;
}

void write_code_table(std::vector<Code> codes, BitWriter& out) {
  constexpr std::size_t kOrder[] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
  codes.insert(codes.end(), 2, {0, 1});  // Two distances make a complete code; only the first is used.
  std::vector<std::uint32_t> counts(std::size(kOrder));
  for (const Code& code : codes) ++counts[code.length];
  const std::vector<Code> length_codes = huffman_code(counts, 7);
  out.put({kLiteralSymbols - 257, 5});
  out.put({2 - 1, 5});
  out.put({std::size(kOrder) - 4, 4});
  for (const std::size_t length : kOrder) out.put({length_codes[length].length, 3});
  for (const Code& code : codes) out.put(length_codes[code.length]);
}

BitWriter write_huffman_block(std::span<const std::uint8_t> bytes, BitWriter start) {
  const std::vector<Run> runs = find_runs(bytes);
  const std::vector<Code> table = huffman_code(count_symbols(bytes, runs), kMaxCodeBits);
  start.put({0b100, 3});  // Not final, with its own code.
  write_code_table(table, start);
  BitWriter out = start;  // These copies stay in registers.
  const Code* codes = table.data();
  std::size_t at = 0;
  for (const Run run : runs) {
    for (; at + 4 <= run.start; at += 4) {
      for (std::size_t lane = 0; lane < 4; ++lane) out.add(codes[bytes[at + lane]]);
      out.flush();
    }
    for (; at < run.start; ++at) out.put(codes[bytes[at]]);
    if (run.length == 0) break;
    out.add(codes[run.symbol()]);
    out.add(run.extra());
    out.put({0, 1});  // Distance 1.
    at += run.length;
  }
  out.put(codes[kEndOfBlock]);
  return out;
}

}  // namespace

std::string deflate_runs(std::span<const std::uint8_t> bytes, bool last) {
  constexpr std::size_t kMaxTableBytes = 512;
  Buffer<char> packed(2 * bytes.size() + kMaxTableBytes * (bytes.size() / kHuffmanBlockBytes + 1));
  BitWriter out{packed.data()};
  for (std::size_t at = 0; at < bytes.size(); at += kHuffmanBlockBytes) {
    out = write_huffman_block(bytes.subspan(at, std::min(kHuffmanBlockBytes, bytes.size() - at)), out);
  }
  out.put({last ? 1U : 0U, 3});  // An empty stored block, which ends on a byte.
  out.align();
  out.put({0xffff0000, 32});
  return {packed.data(), out.next};
}

}  // namespace sigmill
