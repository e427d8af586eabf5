// The chunks of a WAV that tie it to places in time: cue points with their labels, loops, and the broadcast chunks.
// Also the names of its tags.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "io/audio/metadata.h"

namespace sigmill {

struct WavTag {
  AudioTag tag;
  std::string_view id;  ///< In the INFO list.
};

inline constexpr WavTag kWavTags[] = {
    {AudioTag::title, "INAM"}, {AudioTag::copyright, "ICOP"}, {AudioTag::artist, "IART"}, {AudioTag::comment, "ICMT"},
    {AudioTag::date, "ICRD"},  {AudioTag::album, "IPRD"},     {AudioTag::track, "ITRK"},  {AudioTag::genre, "IGNR"}};

/// `start` is the first four bytes of the chunk's content.
bool is_wav_mark(std::string_view id, std::string_view start);

/// The chunks for a result that starts at the input's frame `first`. Marks outside its `frames` are left out.
std::vector<WavChunk> move_wav_marks(std::vector<WavChunk> chunks, std::int64_t first,
                                     std::optional<std::int64_t> frames);

/// The chunks for the same sound at another sample rate.
std::vector<WavChunk> rescale_wav_marks(std::vector<WavChunk> chunks, int from, int to);

/// A broadcast chunk's loudness values no longer hold once arithmetic has changed the samples.
void forget_loudness(std::vector<WavChunk>& chunks);

}  // namespace sigmill
