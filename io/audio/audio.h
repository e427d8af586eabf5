// Audio files as signals with a full scale of ±1, and back. docs/reference/formats.md gives the rules for depth and
// metadata.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// The formats that are written. More are read, and their Header::format is "wav".
enum class AudioFormat { wav, aiff, flac, ogg, opus, mp3, caf, w64, au };

constexpr std::string_view name_of(AudioFormat format) {
  constexpr std::string_view kNames[] = {"wav", "aiff", "flac", "ogg", "opus", "mp3", "caf", "w64", "au"};
  return kNames[static_cast<int>(format)];
}

constexpr bool is_ogg(AudioFormat format) { return format == AudioFormat::ogg || format == AudioFormat::opus; }
constexpr bool needs_seeking(AudioFormat format) { return format != AudioFormat::wav && !is_ogg(format); }

/// Looks at the file's first bytes and consumes none.
bool is_audio(InputFile& file);

/// Uncompressed WAV streams from a pipe. Other formats are first copied from it to a scratch file.
std::unique_ptr<Reader> open_audio(InputFile file, const ReadOptions& options);

/// Takes one signal. The file must outlive its writer.
std::unique_ptr<Writer> make_audio_writer(AudioFormat format, OutputFile& file, const WriteOptions& options);

/// As "libsndfile 1.2.0".
std::string audio_library_version();

}  // namespace sigmill
