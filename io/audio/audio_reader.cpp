// Reads audio. libsndfile parses every format and decodes every codec. The samples of an uncompressed WAV bypass it,
// which lets them come from a pipe, pass 4 GiB, and be converted a vector at a time.
#include <algorithm>
#include <bit>
#include <cstring>
#include <deque>

#include "filters/core/convert.h"
#include "io/audio/audio.h"
#include "io/audio/bytes.h"
#include "io/audio/metadata.h"
#include "io/audio/mpeg_survey.h"
#include "io/audio/sound_file.h"
#include "io/audio/speakers.h"
#include "io/audio/survey.h"
#include "io/data/characters.h"
#include "io/data/damage.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

Depth depth_of_encoding(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_U8: return Depth::u8;
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_DPCM_8: return Depth::i8;
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_DWVW_24:
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24: return Depth::i24;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_ALAC_32: return Depth::i32;
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_VORBIS:
    case SF_FORMAT_OPUS:
    case SF_FORMAT_MPEG_LAYER_I:
    case SF_FORMAT_MPEG_LAYER_II:
    case SF_FORMAT_MPEG_LAYER_III: return Depth::f32;
    case SF_FORMAT_DOUBLE: return Depth::f64;
    default: return Depth::i16;  // The telephone codecs decode to 16 bits too.
  }
}

AudioFormat nearest_format(int format) {
  switch (format & SF_FORMAT_TYPEMASK) {
    case SF_FORMAT_AIFF: return AudioFormat::aiff;
    case SF_FORMAT_FLAC: return AudioFormat::flac;
    case SF_FORMAT_OGG: return (format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS ? AudioFormat::opus : AudioFormat::ogg;
    case SF_FORMAT_MPEG: return AudioFormat::mp3;
    case SF_FORMAT_CAF: return AudioFormat::caf;
    case SF_FORMAT_W64: return AudioFormat::w64;
    case SF_FORMAT_AU: return AudioFormat::au;
    default: return AudioFormat::wav;
  }
}

/// Other codecs carry a state from frame to frame, so their samples would depend on where the reading began.
bool seeks_exactly(const SF_INFO& info) {
  constexpr int kContainers[] = {SF_FORMAT_WAV,  SF_FORMAT_WAVEX, SF_FORMAT_RF64, SF_FORMAT_W64,
                                 SF_FORMAT_AIFF, SF_FORMAT_CAF,   SF_FORMAT_AU,   SF_FORMAT_FLAC};
  constexpr int kEncodings[] = {SF_FORMAT_PCM_S8, SF_FORMAT_PCM_U8, SF_FORMAT_PCM_16,
                                SF_FORMAT_PCM_24, SF_FORMAT_PCM_32, SF_FORMAT_FLOAT,
                                SF_FORMAT_DOUBLE, SF_FORMAT_ULAW,   SF_FORMAT_ALAW};
  return info.seekable != 0 && std::ranges::count(kContainers, info.format & SF_FORMAT_TYPEMASK) != 0 &&
         std::ranges::count(kEncodings, info.format & SF_FORMAT_SUBMASK) != 0;
}

/// Little-endian integers as fractions of full scale. One byte past the end of `stored` must be readable.
void scale_integers(std::span<const std::byte> stored, Depth depth, Array& array) {
  const std::size_t count = array.rows() * array.channels();
  if (depth == Depth::u8) {
    std::ranges::transform(stored, array.samples<float>().begin(),
                           [](std::byte level) { return static_cast<float>(level) * 0x1p-7F - 1; });
  } else if (depth == Depth::i16) {
    const std::span levels(reinterpret_cast<const std::int16_t*>(stored.data()), count);
    convert_samples(levels, array.samples<float>(), 0x1p-15F);
  } else if (depth == Depth::i32) {
    const std::span levels(reinterpret_cast<const std::int32_t*>(stored.data()), count);
    convert_samples(levels, array.samples<double>(), 0x1p-31);
  } else {
    const std::span<double> values = array.samples<double>();
    for (std::size_t index = 0; index < count; ++index) {
      std::uint32_t word = 0;
      std::memcpy(&word, stored.data() + 3 * index, sizeof word);
      values[index] = static_cast<std::int32_t>(word << 8) * 0x1p-31;
    }
  }
}

class AudioReader final : public Reader {
 public:
  AudioReader(InputFile file, const ReadOptions& options)
      : file_(std::move(file)),
        salvaging_(options.salvage == Salvage::wanted),
        stops_early_(options.intact.has_value()),
        survey_(survey_audio(file_)),
        sound_(open_shown()),
        executor_(options.executor) {
    sound_.check();
    const SF_INFO& info = sound_.info();
    Layout& layout = header_.layout;
    layout.channels = info.channels;
    layout.depth = depth_of_encoding(info.format);
    layout.type = bits_of(layout.depth) <= 16 || layout.depth == Depth::f32 ? SampleType::f32 : SampleType::f64;
    layout.audio = true;
    layout.axis = {.steps = static_cast<double>(info.samplerate), .unit = "s"};
    if (survey_.plain) {
      if (survey_.plain->bytes) layout.length = *survey_.plain->bytes / frame_bytes();
    } else if (survey_.length_known && info.frames != SF_COUNT_MAX) {
      layout.length = info.frames;
    }
    if (!survey_.damage.empty() && !stops_early_) throw Damage(survey_.damage, first_rows(surveyed_frames()));
    if (const std::int64_t rows = part_to_read(options).rows; rows != IntactPart{}.rows) layout.length = rows;
    if (!survey_.notice.empty()) options.notify(survey_.notice);
    if ((info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MAT5 &&
        bytes_at(file_, 0, 256).find("samplerate") == std::string::npos) {
      options.notify(fmt::format("of this MATLAB file one array is read, as audio at {} Hz", info.samplerate));
    }
    header_.format = name_of(nearest_format(info.format));
    header_.audio = read_metadata();
    layout.speakers = header_.audio->speakers;
    if (survey_.plain && !file_.size()) {
      Buffer<std::byte> skipped(survey_.plain->offset);
      file_.read(skipped);
    }
  }

  std::optional<Header> next_item() override {
    return std::exchange(begun_, true) ? std::nullopt : std::optional(header_);
  }

  std::int64_t skip(std::int64_t rows) override {
    const std::int64_t frames = std::min(rows, header_.layout.length.value_or(0) - 1);
    if (next_frame_ != 0 || frames <= 0 || !file_.size()) return 0;
    if (!survey_.plain) {
      // A search for a frame may stray into the damage.
      if (!seeks_exactly(sound_.info()) || stops_early_) return 0;
      if (sf_seek(sound_.handle(), frames, SEEK_SET) != frames) {
        fail_at_frame(frames, frames_before_error(0));
      }
      sound_.check();
    }
    next_frame_ = frames;
    return frames;
  }

  std::optional<Chunk> read() override {
    const Layout& layout = header_.layout;
    auto wanted = static_cast<std::int64_t>(kChunkBytes / layout.row_bytes());
    if (layout.length) wanted = std::min(wanted, *layout.length - next_frame_);
    if (wanted == 0 && header_.format == "flac" && !stops_early_) refuse_second_flac();
    if (wanted == 0) return std::nullopt;
    if (ready_.empty()) survey_.plain ? read_plain(*survey_.plain, wanted) : decode(wanted);
    Array array = std::move(ready_.front());
    ready_.pop_front();
    next_frame_ += static_cast<std::int64_t>(array.rows());
    if (layout.length && std::cmp_less(array.rows(), wanted)) fail_at_frame(next_frame_, next_frame_);
    if (array.rows() == 0) return std::nullopt;
    order_.to_memory(array.bytes(), size_of(layout.type));
    return array;
  }

 private:
  std::size_t sample_bytes() const { return bits_of(header_.layout.depth) / 8; }
  std::size_t frame_bytes() const { return sample_bytes() * header_.layout.channels; }

  [[noreturn]] void fail_at_frame(std::int64_t frame, std::int64_t intact) const {
    throw Damage(
        fmt::format("frame {} of {}: the file is cut short or damaged; copy it again", frame, *header_.layout.length),
        first_rows(intact));
  }

  /// The frames that lie before the damage that the survey found.
  std::int64_t surveyed_frames() const {
    constexpr std::int64_t kMostBlockFrames = 8192;  // libsndfile makes up the rest of a block that is cut.
    const bool ends_cleanly = survey_.whole_blocks || seeks_exactly(sound_.info());
    return header_.layout.length.value_or(IntactPart{}.rows) - (ends_cleanly ? 0 : kMostBlockFrames);
  }

  /// libsndfile reads on past a damaged FLAC frame, and tells only that there was one in the chunk from `start` on. So
  /// that chunk is decoded again, a frame at a time.
  std::int64_t frames_before_error(std::int64_t start) {
    if (header_.format != "flac" || (start > 0 && !salvaging_)) return start;
    const SoundFile again(shown_medium());
    const auto chunk_frames = static_cast<std::int64_t>(kChunkBytes / header_.layout.row_bytes());
    Buffer<float> samples(chunk_frames * header_.layout.channels);
    std::int64_t frame = 0;
    while (frame < start + chunk_frames) {
      const std::int64_t wanted = std::clamp<std::int64_t>(start - frame, 1, chunk_frames);
      if (sf_readf_float(again.handle(), samples.data(), wanted) != wanted || sf_error(again.handle()) != 0) break;
      frame += wanted;
    }
    return frame;
  }

  /// libsndfile stops at the first stream's length. A second one starts near where its decoder has read to.
  void refuse_second_flac() {
    constexpr std::uint64_t kReach = 128 << 10;
    constexpr std::string_view kInfoLength("\0\0\x22", 3);
    if (bytes_at(file_, 0, 4) == "OggS") return;  // The survey has seen to it.
    const std::uint64_t start = read_to_ - std::min(read_to_, kReach);
    const std::string near = bytes_at(file_, start, 2 * kReach);
    for (std::size_t at = near.find("fLaC"); at != std::string::npos && at + 8 <= near.size();
         at = near.find("fLaC", at + 1)) {
      const bool opens_stream = (near[at + 4] & 0x7F) == 0 && near.compare(at + 5, 3, kInfoLength) == 0;
      if (opens_stream && start + at > id3_tag_bytes(bytes_at(file_, 0, 10))) {
        fail("byte {}: a second FLAC stream starts; split the file there", start + at);
      }
    }
  }

  SoundFile open_shown() {
    try {
      return SoundFile(shown_medium());
    } catch (const Damage&) {
      if (survey_.damage.empty()) throw;
      throw Damage(survey_.damage);
    }
  }

  Medium shown_medium() {
    return {.size = survey_.shown_bytes() + survey_.feigned_bytes,
            .read = [this](std::uint64_t offset, std::span<std::byte> bytes) { return read_shown(offset, bytes); }};
  }

  std::size_t read_shown(std::uint64_t offset, std::span<std::byte> bytes) {
    // The MPEG decoder looks for a tag at the end of the size that it was told.
    if (survey_.feigned_bytes != 0 && offset > survey_.shown_bytes()) {
      std::ranges::fill(bytes, std::byte{0});
      return bytes.size();
    }
    // FLAC in Ogg has a part for each page, so the search goes on from the last read's.
    if (offset < part_start_) part_start_ = part_ = 0;
    for (; part_ + 1 < survey_.shown.size(); ++part_) {
      const std::uint64_t next = part_start_ + survey_.shown[part_].text.size() + survey_.shown[part_].bytes;
      if (next > offset) break;
      part_start_ = next;
    }
    offset -= part_start_;
    std::size_t done = 0;
    for (const ShownPart& part : std::span(survey_.shown).subspan(part_)) {
      if (done == bytes.size()) break;
      if (offset < part.text.size()) {
        done += part.text.copy(reinterpret_cast<char*>(bytes.data()) + done, bytes.size() - done, offset);
      }
      offset -= std::min<std::uint64_t>(offset, part.text.size());
      if (offset < part.bytes && done < bytes.size()) {
        const std::size_t count = std::min<std::uint64_t>(bytes.size() - done, part.bytes - offset);
        done += file_.read_at(part.offset + offset, bytes.subspan(done, count));
        read_to_ = part.offset + offset + count;
      }
      offset -= std::min(offset, part.bytes);
    }
    return done;
  }

  std::shared_ptr<const AudioMetadata> read_metadata() {
    auto metadata = std::make_shared<AudioMetadata>(std::move(survey_.metadata));
    metadata->marks_rate = sound_.info().samplerate;
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; ++tag) {
      const char* text = sf_get_string(sound_.handle(), tag);
      if (tag != SF_STR_SOFTWARE && text != nullptr && *text != '\0') metadata->tags[static_cast<AudioTag>(tag)] = text;
    }
    // Tags come as they are stored, which in ID3v1 and in many a WAV is Latin-1.
    for (auto& [tag, text] : metadata->tags) text = as_utf8(text);
    ChannelMap map(header_.layout.channels);
    const auto map_bytes = static_cast<int>(map.size() * sizeof(int));
    if (survey_.vorbis_order) {
      map = vorbis_channel_map(map.size());
    } else if (sf_command(sound_.handle(), SFC_GET_CHANNEL_MAP_INFO, map.data(), map_bytes) == SF_FALSE) {
      map.clear();
    }
    metadata->speakers = mask_of(map);
    metadata->ambisonic = sf_command(sound_.handle(), SFC_WAVEX_GET_AMBISONIC, nullptr, 0) == SF_AMBISONIC_B_FORMAT;
    order_ = ChannelOrder(map);
    return metadata;
  }

  void decode(sf_count_t wanted) {
    Array& array = ready_.emplace_back(header_.layout.type, wanted, 1, header_.layout.channels);
    array.shrink(array.type() == SampleType::f32
                     ? sf_readf_float(sound_.handle(), array.samples<float>().data(), wanted)
                     : sf_readf_double(sound_.handle(), array.samples<double>().data(), wanted));
    try {
      sound_.check();
    } catch (const Damage& damage) {
      throw Damage(fmt::format("frame {}: {}", next_frame_ + array.rows(), damage.what()),
                   first_rows(frames_before_error(next_frame_)));
    }
  }

  /// A file's next chunks are read and converted in parallel.
  void read_plain(const PlainSamples& plain, std::int64_t chunk_frames) {
    constexpr std::size_t kChunksAtOnce = 4;
    const Layout& layout = header_.layout;
    const std::int64_t left = layout.length && file_.size() ? *layout.length - next_frame_ : chunk_frames;
    ready_.resize(std::min(divide_up(left, chunk_frames), kChunksAtOnce));
    executor_.for_each(ready_.size(), [&](std::size_t index) {
      const std::int64_t first = static_cast<std::int64_t>(index) * chunk_frames;
      ready_[index] = Array(layout.type, std::min(chunk_frames, left - first), 1, layout.channels);
      read_frames(plain, next_frame_ + first, ready_[index]);
    });
  }

  void read_frames(const PlainSamples& plain, std::int64_t first, Array& array) {
    const Depth depth = header_.layout.depth;
    Buffer<std::byte> stored(is_float(depth) ? 0 : array.rows() * frame_bytes() + 1);
    std::span<std::byte> bytes = is_float(depth) ? array.bytes() : stored.span().first(array.rows() * frame_bytes());
    const std::uint64_t offset = plain.offset + first * frame_bytes();
    const std::size_t count = file_.size() ? file_.read_at(offset, bytes) : file_.read(bytes);
    array.shrink(count / frame_bytes());
    // One byte may be left over, as chunks are padded to an even size.
    if (count % frame_bytes() > 1) {
      const std::int64_t frame = first + static_cast<std::int64_t>(array.rows());
      throw Damage(fmt::format("frame {}: the file is cut short; copy it again", frame), first_rows(frame));
    }
    bytes = bytes.first(array.rows() * frame_bytes());
    for (std::size_t start = 0; plain.big_endian && start < bytes.size(); start += sample_bytes()) {
      std::ranges::reverse(bytes.subspan(start, sample_bytes()));
    }
    if (!is_float(depth)) scale_integers(bytes, depth, array);
  }

  InputFile file_;
  bool salvaging_;
  bool stops_early_;
  std::uint64_t read_to_ = 0;
  std::size_t part_ = 0;  // Of those shown, where the last read began.
  std::uint64_t part_start_ = 0;
  Survey survey_;
  SoundFile sound_;
  Header header_;
  ChannelOrder order_;
  const Executor executor_;
  std::deque<Array> ready_;
  std::int64_t next_frame_ = 0;
  bool begun_ = false;
};

}  // namespace

std::unique_ptr<Reader> open_audio(InputFile file, const ReadOptions& options) {
  auto reader = std::make_unique<AudioReader>(std::move(file), options);
  if (options.rate) options.notify("--rate is ignored, as audio has a sample rate of its own");
  return reader;
}

}  // namespace sigmill
