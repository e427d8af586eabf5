// What passes from an audio reader to an audio writer, unseen by the stages.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace sigmill {

/// The values are libsndfile's SF_STR_ constants.
enum class AudioTag {
  title = 1,
  copyright = 2,
  artist = 4,
  comment = 5,
  date = 6,
  album = 7,
  license = 8,
  track = 9,
  genre = 16,
};

struct WavChunk {
  std::string id;
  std::string content;
};

struct AudioMetadata {
  std::map<AudioTag, std::string> tags;
  /// WAV's channel mask: a bit for each channel's speaker, or 0. In memory, channels are in the order of their bits.
  std::uint32_t speakers = 0;
  bool ambisonic = false;       ///< The channels are B-format, and feed no speakers directly.
  int marks_rate = 0;           ///< The sample rate whose frames the marks count.
  std::vector<WavChunk> marks;  ///< What only WAV holds: io/audio/wav_marks.h.
};

}  // namespace sigmill
