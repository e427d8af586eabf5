#include "io/other_images/exr.h"

#include <algorithm>

#include "io/image/bytes.h"

namespace sigmill {
namespace {

template <class T>
T exr_number_at(const OutputFile& file, std::uint64_t offset) {
  T number = 0;
  file.read_at(offset, std::as_writable_bytes(std::span(&number, 1)));
  return number;
}

/// Each attribute is a name and a type that end in zero, a size and a value. An empty name ends them.
std::optional<std::uint64_t> end_of_exr_header(const OutputFile& file) {
  constexpr std::size_t kLongestStartBytes = 2 * 256 + 4;
  for (std::uint64_t offset = 8; offset < file.size();) {
    std::string start(kLongestStartBytes, '\0');
    file.read_at(offset, std::as_writable_bytes(std::span(start)));
    if (start.front() == '\0') return offset + 1;
    const std::size_t type_end = start.find('\0', start.find('\0') + 1);
    if (type_end >= kLongestStartBytes - 4) break;
    offset += type_end + 5 + load_unaligned<std::uint32_t>(&start[type_end + 1]);
  }
  return std::nullopt;
}

}  // namespace

bool is_cut_exr(const OutputFile& file) {
  constexpr std::uint32_t kTiledDeepOrInParts = 0x1a00;
  constexpr std::uint64_t kBlockHeadBytes = 8;  // Its row, then its size.
  const std::optional<std::uint64_t> table = end_of_exr_header(file);
  if (!table || (exr_number_at<std::uint32_t>(file, 4) & kTiledDeepOrInParts) != 0) return false;
  // The table of the blocks' offsets ends where the first of them starts.
  std::uint64_t first = file.size();
  std::uint64_t last = 0;
  for (std::uint64_t at = *table; at < first; at += sizeof(std::uint64_t)) {
    const auto block = exr_number_at<std::uint64_t>(file, at);
    if (block <= at) return false;
    first = std::min(first, block);
    last = std::max(last, block);
  }
  return last > file.size() || last + kBlockHeadBytes + exr_number_at<std::uint32_t>(file, last + 4) > file.size();
}

}  // namespace sigmill
