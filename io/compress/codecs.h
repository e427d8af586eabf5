// The compressions that text can be written in. Each turns a block into a member that stands by itself, and every
// reader of its format takes members that follow each other as one text.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace sigmill {

struct OutputCodec {
  std::string_view name;
  std::string_view ending;  ///< Of a file's name, with its dot.
  int top_level = 0;        ///< --compression takes 1 to this.
  std::size_t block_bytes = 0;
  std::size_t batch_blocks = 0;  ///< So many are compressed at once.

  /// With no level, it takes one that keeps up with the stages.
  std::string (*compress)(std::string_view block, std::optional<int> level) = nullptr;
  std::string_view end_mark;
};

/// The codec that a file's name ends in, in any case, or null.
const OutputCodec* codec_of_name(std::string_view name);

}  // namespace sigmill
