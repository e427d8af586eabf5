// What the surveys of all audio formats share: a look at bytes that consumes none, and checks of stated sizes.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "io/data/damage.h"
#include "io/data/file.h"
#include "io/data/stored_number.h"
#include "io/data/text.h"

namespace sigmill {

/// Up to `count` bytes from `offset`, of a pipe too.
inline std::string bytes_at(InputFile& file, std::uint64_t offset, std::size_t count) {
  constexpr std::uint64_t kMaxPeekedBytes = 16 << 20;
  if (offset + count > kMaxPeekedBytes) file.make_seekable();
  if (!file.size()) {
    const std::string_view held = file.peek(offset + count);
    return std::string(held.substr(std::min<std::uint64_t>(offset, held.size())));
  }
  std::string bytes(count, '\0');
  bytes.resize(file.read_at(offset, std::as_writable_bytes(std::span(bytes))));
  return bytes;
}

/// `?` stands for any byte.
inline bool starts_like(std::string_view bytes, std::string_view pattern) {
  return bytes.size() >= pattern.size() &&
         std::ranges::equal(pattern, bytes.substr(0, pattern.size()),
                            [](char wanted, char found) { return wanted == '?' || wanted == found; });
}

inline std::string describe_cut(std::string_view place) {
  return fmt::format("the file is cut short {}; copy it again", place);
}

[[noreturn]] inline void fail_as_cut(std::string_view place) { throw Damage(describe_cut(place)); }

/// Whether a size is one that ffmpeg, sox, arecord or GStreamer write when they cannot go back to put the true one.
/// Some round it to whole frames.
inline bool is_made_up(std::uint64_t size) {
  constexpr std::uint64_t kSlack = 1 << 16;
  constexpr std::array<std::uint64_t, 3> kPlaceholders = {0x7F000000, 0x7FFFFFFF, 0xFFFFFFFF};
  return size >> 62 != 0 ||
         std::ranges::any_of(kPlaceholders, [&](std::uint64_t near) { return size + kSlack - near <= 2 * kSlack; });
}

/// Empty if no samples are missing.
inline std::string describe_shortfall(std::uint64_t promised, std::uint64_t present) {
  if (promised <= present) return "";
  return describe_cut(fmt::format("after {} of its {} of samples", present, counted(promised, "byte")));
}

}  // namespace sigmill
