// Each block gets a Huffman code of its own, from a count of its bytes and repeats. The format is RFC 1951's.
//
// This and repeat_finder are kept beside ISA-L 2.30 because none of its levels 1 to 3 makes files as small, and on
// sharp pictures it is mostly slower too. Only on smooth ones is it faster. The table gives its level 1 as a multiple
// of this code, on PNG's filtered rows in bands of 512 KiB (CPU time, best of 7, g++ 12 -O3, AMD EPYC):
//
//                                                        size   time
//   40 views of a photograph, 256² RGB                   1.04   1.86
//   the same after a Gaussian of sigma 2                 1.05   0.59
//   one view of 1,536² after a Gaussian of sigma 3       1.06   0.49
//   scikit-image's astronaut                             1.05   1.48
//   its camera                                           1.09   0.95
//   its Hubble deep field                                1.02   1.91
//   its cell, a smooth micrograph                        1.25   0.39
//   fluorescence micrographs of HeLa cells               1.06   1.62
//   and of nuclei                                        1.16   1.35
#include "io/image/png/deflate_quick.h"

#include <algorithm>
#include <array>
#include <vector>

#include "filters/core/buffer.h"
#include "io/image/bytes.h"
#include "io/image/png/repeat_finder.h"

namespace sigmill {
namespace {

/// Short enough for the code to follow the image, long enough to pay for its table.
constexpr std::size_t kHuffmanBlockBytes = std::size_t{32} << 10;

/// Four codes and the bits left from before fit one word.
constexpr int kMaxCodeBits = 14;

constexpr std::size_t kLiteralSymbols = 286;
constexpr std::size_t kEndOfBlock = 256;
constexpr std::size_t kDistanceSymbols = 30;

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

/// Lengths and distances are written as a symbol for their range, and then their place in it.
struct RangeCode {
  std::size_t symbol;
  Code extra;
};

/// Each doubling of `value` is split into 2^`split_bits` ranges.
RangeCode range_code(std::uint32_t value, int split_bits) {
  const std::uint32_t extra_bits = std::max(int(std::bit_width(value)) - split_bits - 1, 0);
  return {(extra_bits << split_bits) + (value >> extra_bits), {value & ((1U << extra_bits) - 1), extra_bits}};
}

RangeCode length_code(const Repeat& repeat) {
  if (repeat.length == kMaxRepeatBytes) return {kLiteralSymbols - 1, {}};
  const RangeCode code = range_code(repeat.length - 3, 2);
  return {kEndOfBlock + 1 + code.symbol, code.extra};
}

RangeCode distance_code(const Repeat& repeat) { return range_code(repeat.distance - 1, 1); }

struct SymbolCounts {
  std::vector<std::uint32_t> literals = std::vector<std::uint32_t>(kLiteralSymbols);
  std::vector<std::uint32_t> distances = std::vector<std::uint32_t>(kDistanceSymbols);
};

SymbolCounts count_symbols(const std::uint8_t* bytes, std::size_t at, std::span<const Repeat> repeats) {
  std::uint32_t tallies[4][256] = {};  // Neighbours are often equal, and would wait for each other in a single one.
  SymbolCounts counts;
  // Every code needs two symbols.
  counts.literals[0] = counts.literals[kEndOfBlock] = counts.distances[0] = counts.distances[1] = 1;
  for (const Repeat& repeat : repeats) {
    for (; at + 4 <= repeat.start; at += 4) {
      for (std::size_t lane = 0; lane < 4; ++lane) ++tallies[lane][bytes[at + lane]];
    }
    for (; at < repeat.start; ++at) ++tallies[0][bytes[at]];
    if (repeat.length == 0) break;
    ++counts.literals[length_code(repeat).symbol];
    ++counts.distances[distance_code(repeat).symbol];
    at += repeat.length;
  }
  for (const auto& tally : tallies) {
    for (std::size_t byte = 0; byte < 256; ++byte) counts.literals[byte] += tally[byte];
  }
  return counts;
}

void write_code_table(std::vector<Code> codes, std::span<const Code> distances, BitWriter& out) {
  constexpr std::size_t kOrder[] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
  codes.insert(codes.end(), distances.begin(), distances.end());
  std::vector<std::uint32_t> counts(std::size(kOrder));
  for (const Code& code : codes) ++counts[code.length];
  const std::vector<Code> length_codes = huffman_code(counts, 7);
  out.put({kLiteralSymbols - 257, 5});
  out.put({kDistanceSymbols - 1, 5});
  out.put({std::size(kOrder) - 4, 4});
  for (const std::size_t length : kOrder) out.put({length_codes[length].length, 3});
  for (const Code& code : codes) out.put(length_codes[code.length]);
}

/// The block runs from `at` to the last of `repeats`, which is empty.
BitWriter write_huffman_block(const std::uint8_t* bytes, std::size_t at, std::span<const Repeat> repeats,
                              BitWriter start) {
  const SymbolCounts counts = count_symbols(bytes, at, repeats);
  const std::vector<Code> table = huffman_code(counts.literals, kMaxCodeBits);
  const std::vector<Code> distances = huffman_code(counts.distances, kMaxCodeBits);
  start.put({0b100, 3});  // Not final, with its own code.
  write_code_table(table, distances, start);
  BitWriter out = start;  // These copies stay in registers.
  const Code* codes = table.data();
  for (const Repeat repeat : repeats) {
    for (; at + 4 <= repeat.start; at += 4) {
      for (std::size_t lane = 0; lane < 4; ++lane) out.add(codes[bytes[at + lane]]);
      out.flush();
    }
    for (; at < repeat.start; ++at) out.put(codes[bytes[at]]);
    if (repeat.length == 0) break;
    const RangeCode length = length_code(repeat);
    const RangeCode distance = distance_code(repeat);
    out.add(codes[length.symbol]);
    out.add(length.extra);
    out.add(distances[distance.symbol]);
    out.put(distance.extra);
    at += repeat.length;
  }
  out.put(codes[kEndOfBlock]);
  return out;
}

}  // namespace

std::string deflate_quick(std::span<const std::uint8_t> bytes, bool last) {
  constexpr std::size_t kMaxTableBytes = 512;
  Buffer<char> packed(2 * bytes.size() + kMaxTableBytes * (bytes.size() / kHuffmanBlockBytes + 1));
  BitWriter out{packed.data()};
  RepeatFinder finder(bytes);
  for (std::size_t at = 0; at < bytes.size(); at += kHuffmanBlockBytes) {
    out = write_huffman_block(bytes.data(), at, finder.find(at, std::min(at + kHuffmanBlockBytes, bytes.size())), out);
  }
  out.put({last ? 1U : 0U, 3});  // An empty stored block, which ends on a byte.
  out.align();
  out.put({0xffff0000, 32});
  return {packed.data(), out.next};
}

}  // namespace sigmill
