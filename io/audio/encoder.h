// The last step of writing audio: samples that are already rounded become the bytes of one format.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "io/audio/audio.h"
#include "io/audio/metadata.h"

namespace sigmill {

struct Encoding {
  AudioFormat format = AudioFormat::wav;
  int rate = 0;
  std::size_t channels = 1;
  Depth depth = Depth::i16;  ///< i8, i16, i24, i32, f32 or f64.
  std::optional<std::int64_t> frames;
  std::optional<int> quality;
  AudioMetadata metadata;
};

/// How a sample reaches an encoder: 16 bits as int16_t, other integers as their level in an int32_t, floats as such.
constexpr std::size_t carrier_bytes(Depth depth) { return depth == Depth::i16 ? 2 : depth == Depth::f64 ? 8 : 4; }

class Encoder {
 public:
  virtual ~Encoder() = default;
  virtual void write(std::span<const std::byte> frames) = 0;
  virtual void finish() = 0;
};

std::unique_ptr<Encoder> make_wav_encoder(OutputFile& file, Encoding encoding);

/// For every other format.
std::unique_ptr<Encoder> make_library_encoder(OutputFile& file, const Encoding& encoding);

}  // namespace sigmill
