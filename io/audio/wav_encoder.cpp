// Writes WAV, and RF64 (EBU Tech 3306) past 4 GiB. libsndfile cannot write one to a pipe, lets its sizes wrap, and puts
// the time of day into a float file, so these few chunks are spelled here.
#include <cstring>

#include "io/audio/encoder.h"
#include "io/audio/wav_marks.h"
#include "io/data/stored_number.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

/// The size that stands for "see the ds64 chunk" in RF64, and for "to the end" in a stream.
constexpr std::uint64_t kOpenSize = 0xFFFFFFFF;

std::string riff_chunk(std::string_view id, const std::string& content) {
  return std::string(id) + little_endian_bytes(content.size(), 4) + content + std::string(content.size() % 2, '\0');
}

std::string format_chunk(const Encoding& encoding) {
  using namespace std::string_view_literals;
  const AudioMetadata& metadata = encoding.metadata;
  const int bits = bits_of(encoding.depth);
  const std::size_t frame_bytes = encoding.channels * bits / 8;
  const int tag = is_float(encoding.depth) ? 3 : 1;
  // Older programs know no extensible format, so it is kept for what needs it.
  const std::uint32_t implied_speakers = encoding.channels == 1 ? 4 : 3;
  const bool extensible =
      encoding.channels > 2 || metadata.ambisonic || (metadata.speakers != 0 && metadata.speakers != implied_speakers);
  std::string content = little_endian_bytes(extensible ? 0xFFFE : tag, 2) + little_endian_bytes(encoding.channels, 2) +
                        little_endian_bytes(encoding.rate, 4) + little_endian_bytes(encoding.rate * frame_bytes, 4) +
                        little_endian_bytes(frame_bytes, 2) + little_endian_bytes(bits, 2);
  if (extensible) {
    content += little_endian_bytes(22, 2) + little_endian_bytes(bits, 2) + little_endian_bytes(metadata.speakers, 4) +
               little_endian_bytes(tag, 4);
    content +=
        metadata.ambisonic ? "\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0"sv : "\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71"sv;
  } else if (is_float(encoding.depth)) {
    content += little_endian_bytes(0, 2);
  }
  return riff_chunk("fmt ", content);
}

std::string tags_chunk(const AudioMetadata& metadata) {
  std::string content;
  for (const auto& [tag, id] : kWavTags) {
    if (const auto found = metadata.tags.find(tag); found != metadata.tags.end()) {
      content += riff_chunk(id, found->second + '\0');
    }
  }
  return content.empty() ? content : riff_chunk("LIST", "INFO" + content);
}

/// Only bext goes `ahead` of the samples: libsndfile never reaches those behind a few thousand cue points.
std::string mark_chunks(const AudioMetadata& metadata, bool ahead) {
  std::string chunks;
  for (const auto& [id, content] : metadata.marks) {
    if ((id == "bext") != ahead) continue;
    // Not every reader of RF64 knows of the byte that pads an odd chunk, so here it is part of the content.
    chunks += riff_chunk(id, content + std::string(content.size() % 2, id == "iXML" ? ' ' : '\0'));
  }
  return chunks;
}

class WavEncoder final : public Encoder {
 public:
  WavEncoder(OutputFile& file, Encoding encoding) : file_(file), encoding_(std::move(encoding)) {
    if (encoding_.frames) promised_bytes_ = *encoding_.frames * frame_bytes();
    // Where the size may pass 4 GiB, a JUNK chunk keeps the place that RF64 would need.
    has_room_for_ds64_ = promised_bytes_
                             ? header(0).size() + *promised_bytes_ + trailer(promised_bytes_).size() >= kOpenSize
                             : file_.seekable();
    file_.write(header(promised_bytes_));
    file_.expect(promised_bytes_.value_or(0));
  }

  void write(std::span<const std::byte> frames) override {
    const std::size_t size = bits_of(encoding_.depth) / 8;
    if (size != carrier_bytes(encoding_.depth)) frames = pack(frames, size);
    file_.write(frames);
    written_bytes_ += frames.size();
  }

  void finish() override {
    // A reader of a stream with no length would take the padding for a sample.
    if (written_bytes_ % 2 != 0 && (promised_bytes_ || file_.seekable())) file_.write(std::string(1, '\0'));
    if (promised_bytes_ || file_.seekable()) file_.write(trailer(written_bytes_));
    if (promised_bytes_ == written_bytes_ || (!promised_bytes_ && !file_.seekable())) return;
    const std::string text = header(written_bytes_);
    file_.write_at(0, std::as_bytes(std::span(text)));
  }

 private:
  std::uint64_t frame_bytes() const { return encoding_.channels * bits_of(encoding_.depth) / 8; }

  /// 24 bits lose their fourth byte, and 8 bits are stored unsigned.
  std::span<const std::byte> pack(std::span<const std::byte> frames, std::size_t size) {
    const std::size_t count = frames.size() / 4;
    if (packed_.size() <= count * size) packed_ = Buffer<std::byte>(count * size + 1);
    std::byte* const out = packed_.data();
    if (size == 1) {
      for (std::size_t index = 0; index < count; ++index) out[index] = frames[4 * index] ^ std::byte{0x80};
    } else {
      for (std::size_t index = 0; index < count; ++index) std::memcpy(out + 3 * index, &frames[4 * index], 4);
    }
    return {out, count * size};
  }

  /// Where the samples' size is 0 or open, readers would take it for samples.
  std::string trailer(std::optional<std::uint64_t> data_bytes) const {
    return data_bytes > 0U ? mark_chunks(encoding_.metadata, false) : "";
  }

  /// All that stands before the samples. Its length does not depend on `data_bytes`.
  std::string header(std::optional<std::uint64_t> data_bytes) const {
    constexpr std::size_t kDs64Bytes = 28;
    const std::uint64_t bytes = data_bytes.value_or(0);
    const std::uint64_t frames = bytes / frame_bytes();
    std::string chunks = format_chunk(encoding_);
    if (is_float(encoding_.depth) && (data_bytes || file_.seekable())) {
      chunks += riff_chunk("fact", little_endian_bytes(std::min(frames, kOpenSize), 4));
    }
    chunks += tags_chunk(encoding_.metadata);
    chunks += mark_chunks(encoding_.metadata, true);
    const std::uint64_t riff_bytes = 4 + (has_room_for_ds64_ ? 8 + kDs64Bytes : 0) + chunks.size() + 8 +
                                     round_up(bytes, 2) + trailer(data_bytes).size();
    const bool rf64 = riff_bytes >= kOpenSize;
    if (rf64 && !has_room_for_ds64_) fail("internal fault: the audio is longer than its header said");
    if (has_room_for_ds64_) {
      std::string sizes =
          rf64 ? little_endian_bytes(riff_bytes, 8) + little_endian_bytes(bytes, 8) + little_endian_bytes(frames, 8)
               : "";
      sizes.resize(kDs64Bytes);
      chunks.insert(0, riff_chunk(rf64 ? "ds64" : "JUNK", sizes));
    }
    const bool open = rf64 || !data_bytes;
    return (rf64 ? "RF64" : "RIFF") + little_endian_bytes(open ? kOpenSize : riff_bytes, 4) + "WAVE" + chunks + "data" +
           little_endian_bytes(open ? kOpenSize : bytes, 4);
  }

  OutputFile& file_;
  Encoding encoding_;
  std::optional<std::uint64_t> promised_bytes_;
  bool has_room_for_ds64_ = false;
  std::uint64_t written_bytes_ = 0;
  Buffer<std::byte> packed_;
};

}  // namespace

std::unique_ptr<Encoder> make_wav_encoder(OutputFile& file, Encoding encoding) {
  return std::make_unique<WavEncoder>(file, std::move(encoding));
}

}  // namespace sigmill
