// A walk over an audio file's framing before libsndfile decodes it. libsndfile reads a cut file short with no error,
// and believes the lengths that streaming programs make up; the walk finds the true extent or throws.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "io/audio/metadata.h"
#include "io/data/file.h"

namespace sigmill {

/// Where the uncompressed samples of a WAV lie.
struct PlainSamples {
  std::uint64_t offset = 0;
  std::optional<std::uint64_t> bytes;  ///< Nothing for a pipe whose header does not say.
  bool big_endian = false;
};

struct Survey {
  std::uint64_t shown_bytes = 0;  ///< The size of the file as libsndfile is to see it.
  std::uint64_t patch_offset = 0;
  std::string patch;         ///< What it is to see at patch_offset.
  bool length_known = true;  ///< Whether its count of frames is to be believed.
  std::optional<PlainSamples> plain;
  std::vector<WavChunk> marks;  ///< Of a pipe, only those before its samples.
};

/// It consumes nothing, and makes the file seekable unless its samples are `plain`.
Survey survey_audio(InputFile& file);

/// Up to `count` bytes from `offset`, of a pipe too. It consumes nothing.
std::string bytes_at(InputFile& file, std::uint64_t offset, std::size_t count);

/// The size of the ID3 tag that `header` opens, or 0.
std::size_t id3_tag_bytes(std::string_view header);

/// An Ogg page opens with this many bytes, the last of which counts the segment lengths that follow (RFC 3533).
inline constexpr std::size_t kOggHeaderBytes = 27;
inline constexpr std::size_t kOggChecksumOffset = 22;

/// The checksum that a whole Ogg page should hold.
std::uint32_t ogg_checksum(std::string_view page);

/// The size of the Ogg page that `bytes` starts with, or nothing if they end within its segment lengths.
std::optional<std::size_t> ogg_page_bytes(std::string_view bytes);

}  // namespace sigmill
