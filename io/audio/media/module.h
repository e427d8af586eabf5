// What sigmill-ffmpeg.so offers. It is built with the program, so C++ types may cross; faults are std::runtime_error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>

namespace sigmill {

/// All that FFmpeg gets to see. It is given no name, and may open nothing.
struct MediaBytes {
  const char* demuxer = "";
  std::uint64_t size = 0;
  /// Fills its span, and returns fewer bytes only at the end. What it throws is passed on.
  std::function<std::size_t(std::uint64_t offset, std::span<std::byte>)> read;
};

struct MediaFacts {
  int tracks = 0;  ///< Those with sound. The rest is of the first that plays by default, if there is any.
  int rate = 0;
  std::size_t channels = 0;
  int integer_bits = 0;        ///< 0 if the codec gives floats.
  std::uint64_t speakers = 0;  ///< WAV's channel mask, or 0.
  std::map<std::string, std::string> tags;
};

class MediaDecoder {
 public:
  virtual ~MediaDecoder() = default;
  virtual const MediaFacts& facts() const = 0;

  /// The next frames, interleaved and with a full scale of ±1, without the encoder's delay and padding. They are valid
  /// until the next call. None means the end.
  virtual std::span<const double> decode() = 0;
};

struct FfmpegModule {
  std::unique_ptr<MediaDecoder> (*open)(MediaBytes bytes);
};

}  // namespace sigmill
