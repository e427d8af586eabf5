// The first block is a mark, then a kind and a count for each run of the blocks that follow. Marks and kinds are
// 32-bit numbers, so a little-endian file spells them backwards. The source is ImageJ's TiffDecoder.
#include "io/image/stacks/imagej_blocks.h"

#include <tiff.h>

#include <algorithm>

#include "io/image/bytes.h"

namespace sigmill {

std::vector<ImageJBlocks> read_imagej_blocks(const TiffDirectory& tags) {
  const std::string bytes = tags.bytes(kImageJBlocksTag);
  const std::string sizes = tags.bytes(kImageJSizesTag);
  std::vector<std::string_view> blocks;
  for (std::size_t at = 0, start = 0; at + 4 <= sizes.size(); at += 4) {
    blocks.push_back(std::string_view(bytes).substr(start, load_unaligned<std::uint32_t>(&sizes[at])));
    start += blocks.back().size();
  }
  if (blocks.empty() || !blocks.front().starts_with("JIJI")) return {};
  const std::string_view index = blocks.front();
  std::vector<ImageJBlocks> kinds;
  auto next = blocks.begin() + 1;
  for (std::size_t at = 4; at + 8 <= index.size(); at += 8) {
    const std::int64_t count = load_unaligned<std::uint32_t>(&index[at + 4]);
    if (count > blocks.end() - next) return {};
    const std::string_view kind = index.substr(at, 4);
    kinds.push_back({std::string(kind.rbegin(), kind.rend()), std::vector<std::string>(next, next + count)});
    next += count;
  }
  return kinds;
}

std::vector<TiffTag> tags_of_imagej_blocks(std::span<const ImageJBlocks> kinds) {
  std::string index = "JIJI";
  std::string sizes;
  std::string bytes;
  for (const auto& [kind, blocks] : kinds) {
    if (blocks.empty()) continue;
    index.append(kind.rbegin(), kind.rend()).append(little_endian_bytes(blocks.size(), 4));
    for (const std::string& block : blocks) {
      sizes += little_endian_bytes(block.size(), 4);
      bytes += block;
    }
  }
  if (sizes.empty()) return {};
  return {{kImageJSizesTag, TIFF_LONG, little_endian_bytes(index.size(), 4) + sizes},
          {kImageJBlocksTag, TIFF_BYTE, index + bytes}};
}

void swap_imagej_metadata(TiffDirectory& tags) {
  const std::string original = tags.bytes(kImageJBlocksTag);
  const std::string sizes = tags.bytes(kImageJSizesTag);
  if (!original.starts_with("IJIJ")) return;
  std::string bytes = original;
  std::size_t block = 0;
  std::size_t start = 0;
  const auto swap_block = [&](std::size_t word) {
    if (4 * block + 4 > sizes.size()) return false;
    const std::size_t end = std::min(start + load_unaligned<std::uint32_t>(&sizes[4 * block++]), bytes.size());
    for (; start + word <= end; start += word) std::reverse(&bytes[start], &bytes[start] + word);
    start = end;
    return true;
  };
  swap_block(4);
  const std::size_t header_end = start;
  for (std::size_t at = 4; at + 8 <= header_end; at += 8) {
    const std::string kind = original.substr(at, 4);
    const std::size_t word = kind == "rang" ? 8 : kind == "info" || kind == "labl" || kind == "prop" ? 2 : 1;
    for (std::uint32_t left = load_big_endian(&original[at + 4]); left > 0 && swap_block(word);) --left;
  }
  tags.set({kImageJBlocksTag, TIFF_BYTE, bytes});
}

}  // namespace sigmill
