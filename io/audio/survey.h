// A walk over an audio file's framing before libsndfile decodes it. libsndfile reads a cut file short with no error,
// believes the lengths that streaming programs make up, and refuses a file over a fault in what it need not read. The
// walk finds the true extent or the damage, and decides what libsndfile is shown.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/audio/metadata.h"
#include "io/data/file.h"

namespace sigmill {

/// Where the uncompressed samples of a WAV lie.
struct PlainSamples {
  std::uint64_t offset = 0;
  std::optional<std::uint64_t> bytes;  ///< Nothing for a pipe whose header does not say.
  bool big_endian = false;
};

/// Some bytes of our own, and then some of the file's.
struct ShownPart {
  std::string text;
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
};

struct Survey {
  std::vector<ShownPart> shown;     ///< The file as libsndfile is to see it.
  std::uint64_t feigned_bytes = 0;  ///< What it is told that the file has beyond that.
  bool length_known = true;         ///< Whether its count of frames is to be believed.
  bool vorbis_order = false;        ///< Whether the channels feed the speakers that Vorbis prescribes.
  bool whole_blocks = true;         ///< False if a cut may lie inside one of a codec's blocks.
  std::string damage;               ///< Its message, if `shown` is only the part before it.
  std::string notice;               ///< Of a fault that costs no sample.
  std::optional<PlainSamples> plain;
  AudioMetadata metadata;  ///< A WAV's tags and marks. Of a pipe, only those before its samples.

  std::uint64_t shown_bytes() const;

  /// Shows `text` in place of `bytes` of the file's from `offset`, which lie in the last part.
  void show_instead(std::uint64_t offset, std::uint64_t bytes, std::string text);
};

/// It consumes nothing, and makes the file seekable unless its samples are `plain`.
Survey survey_audio(InputFile& file);

}  // namespace sigmill
