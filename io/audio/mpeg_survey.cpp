#include "io/audio/mpeg_survey.h"

#include <algorithm>

#include "io/audio/bytes.h"

namespace sigmill {
namespace {

/// Of an ID3v2 tag, and of the footer that this flag in its sixth byte announces.
constexpr std::size_t kId3HeaderBytes = 10;
constexpr char kId3HasFooter = 0x10;

constexpr std::size_t kId3v1Bytes = 128;

/// The size of the frame with this header, or 0 if it is none (ISO 11172-3, 2.4.2.3).
std::size_t mpeg_frame_bytes(std::string_view header) {
  constexpr int kKilobits[5][14] = {{32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
                                    {32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
                                    {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
                                    {32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
                                    {8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}};
  constexpr int kRates[] = {44100, 48000, 32000};
  const std::uint64_t bits = stored_number(header.substr(0, 4), true);
  const auto field = [&](int shift, int mask) { return static_cast<int>(bits >> shift & mask); };
  const int version = field(19, 3), layer = 4 - field(17, 3), bitrate = field(12, 15), rate = field(10, 3);
  if (field(21, 0x7FF) != 0x7FF || version == 1 || layer == 4 || bitrate == 0 || bitrate == 15 || rate == 3) return 0;
  const bool mpeg1 = version == 3;
  const int bytes_a_second = 125 * kKilobits[mpeg1 ? layer - 1 : layer == 1 ? 3 : 4][bitrate - 1];
  const int samples = layer == 1 ? 384 : layer == 3 && !mpeg1 ? 576 : 1152;
  const int slot_bytes = layer == 1 ? 4 : 1;
  const int slots = samples / slot_bytes * bytes_a_second / (kRates[rate] >> (mpeg1 ? 0 : version == 2 ? 1 : 2));
  return static_cast<std::size_t>(slots + field(9, 1)) * slot_bytes;
}

/// One header is too weak a mark: the byte order mark of UTF-16 passes for one.
bool opens_mpeg_frames(InputFile& file, std::uint64_t offset) {
  const std::string header = bytes_at(file, offset, 4);
  const std::size_t bytes = mpeg_frame_bytes(header);
  const std::string next = bytes_at(file, offset + bytes, 4);
  return bytes != 0 && mpeg_frame_bytes(next) != 0 && next[1] == header[1];
}

/// What is no frame at `offset` may be any tag. If frames follow, it is damage, and they would come too early.
bool is_mpeg_gap(InputFile& file, std::uint64_t offset, std::uint64_t size) {
  constexpr std::size_t kBlockBytes = 64 << 10;
  for (std::uint64_t start = offset; start < size; start += kBlockBytes) {
    const std::string block = bytes_at(file, start, kBlockBytes + 3);
    for (std::size_t at = block.find('\xFF'); at < kBlockBytes; at = block.find('\xFF', at + 1)) {
      if (mpeg_frame_bytes(block.substr(at, 4)) != 0 && opens_mpeg_frames(file, start + at)) return true;
    }
  }
  return false;
}

/// The size of the APE tag that `header` opens, or 0. The size that it states counts its footer, but not its header.
std::size_t ape_tag_bytes(std::string_view header) {
  constexpr std::size_t kHeaderBytes = 32;
  constexpr char kIsHeader = 0x20;
  if (!header.starts_with("APETAGEX") || header.size() < kHeaderBytes) return 0;
  return kHeaderBytes + ((header[23] & kIsHeader) != 0 ? stored_number(header.substr(12, 4), false) : 0);
}

struct MpegFrames {
  std::uint64_t count = 0;
  std::uint64_t first_offset = 0;
  std::uint64_t end_offset = 0;
  std::optional<std::uint64_t> promised;  // By the Xing header in the first frame.
  std::uint64_t xing_offset = 0;
  std::string damage;  // Its message. The fields above then describe the frames before it.
  bool tag_is_cut = false;
};

MpegFrames walk_mpeg_frames(InputFile& file, std::uint64_t size) {
  MpegFrames frames;
  std::uint64_t offset = 0;
  std::uint64_t previous_end = 0;
  const auto stop_before_last = [&](std::string damage) {
    frames.damage = std::move(damage);
    frames.end_offset = previous_end;
    --frames.count;
  };
  std::optional<int> kind;  // Version, layer, rate, and whether it is mono. The decoder stops where that changes.
  while (offset < size) {
    const std::string header = bytes_at(file, offset, 52);
    const std::size_t frame_bytes = mpeg_frame_bytes(header);
    if (frame_bytes != 0) {
      const int own = (header[1] & 0x1E) << 8 | (header[2] & 0x0C) | ((header[3] & 0xC0) == 0xC0 ? 1 : 0);
      if (kind.value_or(own) != own)
        fail("byte {}: the sample rate or the channels change; split the file there", offset);
      kind = own;
      previous_end = std::exchange(frames.end_offset, offset + frame_bytes);
    }
    if (frame_bytes != 0 && frames.count++ == 0) {
      frames.first_offset = offset;
      const std::size_t place = std::min(header.find("Xing"), header.find("Info"));
      if (place <= 40 && std::min(header.size(), frame_bytes) >= place + 12 && (header[place + 7] & 1) != 0) {
        frames.promised = stored_number(header.substr(place + 8, 4), true);
        frames.xing_offset = offset + place;
      }
    }
    // Tags are often followed by padding that they do not count.
    const std::size_t padding = std::min(header.find_first_not_of('\0'), header.size());
    const std::size_t ape_bytes = std::min<std::uint64_t>(ape_tag_bytes(header), size - offset);
    frames.tag_is_cut = ape_bytes < ape_tag_bytes(header);
    const std::size_t step = std::max({frame_bytes, id3_tag_bytes(header), ape_bytes, padding});
    // Damage shows only in the next header, and may have begun in the frame before.
    if (step == 0 && frames.count > 0 && is_mpeg_gap(file, offset, size)) {
      stop_before_last(fmt::format("byte {}: the MPEG stream is damaged; copy it again", offset));
      return frames;
    }
    if (step == 0) break;
    offset += step;
  }
  const std::string cut = describe_cut(fmt::format("in MPEG frame {}", frames.count));
  if (frames.end_offset > size) {
    stop_before_last(cut);
  } else if (frames.count < frames.promised || (offset > size && frames.count == 0)) {
    frames.damage = cut;
  } else {
    frames.tag_is_cut = frames.tag_is_cut || offset > size;
  }
  return frames;
}

/// Makes the Xing header count the frames that are left. Without it, the encoder's delay would not be taken off.
void restate_xing(InputFile& file, const MpegFrames& frames, Survey& survey) {
  constexpr char kStatesBytes = 2;
  const auto spell = [](std::uint64_t number) {
    return std::string{char(number >> 24), char(number >> 16), char(number >> 8), char(number)};
  };
  std::string counts = spell(frames.count - 1);
  if ((bytes_at(file, frames.xing_offset + 7, 1)[0] & kStatesBytes) != 0) {
    counts += spell(frames.end_offset - frames.first_offset);
  }
  survey.show_instead(frames.xing_offset + 8, counts.size(), counts);
}

/// libsndfile knows MPEG by a frame right behind an ID3 tag without a footer. With no tag, it first looks for a
/// resource fork in the working folder, and takes a folder .AppleDouble for one.
ShownPart leading_id3_tag(InputFile& file) {
  using namespace std::string_literals;
  std::string header = bytes_at(file, 0, kId3HeaderBytes);
  if (!header.starts_with("ID3")) return {.text = "ID3\3\0\0\0\0\0\x10"s + std::string(0x10, '\0')};
  header[5] &= ~kId3HasFooter;
  return {header, kId3HeaderBytes, id3_tag_bytes(header) - kId3HeaderBytes};
}

}  // namespace

std::size_t id3_tag_bytes(std::string_view header) {
  if (header.starts_with("TAG")) return kId3v1Bytes;
  if (!header.starts_with("ID3") || header.size() < kId3HeaderBytes || header[3] < 2 || header[3] > 4) return 0;
  std::size_t bytes = 0;
  for (const char seven_bits : header.substr(6, 4)) bytes = bytes << 7 | (seven_bits & 0x7F);
  return bytes + ((header[5] & kId3HasFooter) != 0 ? 2 : 1) * kId3HeaderBytes;
}

bool is_mpeg(InputFile& file) {
  const std::string header = bytes_at(file, 0, kId3HeaderBytes);
  return header.starts_with("ID3") ? id3_tag_bytes(header) != 0 : opens_mpeg_frames(file, 0);
}

Survey survey_mpeg(InputFile& file, std::uint64_t size) {
  const MpegFrames frames = walk_mpeg_frames(file, size);
  // The first frames give nothing but the delay of the encoder and the decoder.
  constexpr std::uint64_t kFewestUsefulFrames = 6;
  if (!frames.damage.empty() && frames.count < kFewestUsefulFrames) throw Damage(frames.damage);
  if (frames.count == 0) return {.shown = {{.bytes = size}}};
  // The decoder complains of all but an ID3v1 tag behind the frames, and gives up after a kilobyte of it.
  Survey survey{.shown = {leading_id3_tag(file),
                          {.offset = frames.first_offset, .bytes = frames.end_offset - frames.first_offset}}};
  survey.length_known = frames.promised && frames.count <= *frames.promised + 1;
  survey.damage = frames.damage;
  if (frames.tag_is_cut) survey.notice = "the file is cut short in a tag at its end, but every sample is there";
  if (!frames.damage.empty() && survey.length_known) restate_xing(file, frames, survey);
  // Files were joined, and the Xing header counts only the first.
  if (frames.promised && !survey.length_known) survey.show_instead(frames.xing_offset, 4, std::string(4, '\0'));
  if (size - frames.end_offset >= kId3v1Bytes && bytes_at(file, size - kId3v1Bytes, 3) == "TAG") {
    survey.shown.push_back({.offset = size - kId3v1Bytes, .bytes = kId3v1Bytes});
  }
  // libsndfile stops at a length that it guesses from the file's size and the first frame's bit rate. Bit rates differ
  // less than this, so a file that looks this much larger is read to its true end.
  constexpr std::uint64_t kBitRateRange = 32;
  if (!survey.length_known) survey.feigned_bytes = survey.shown_bytes() * kBitRateRange;
  return survey;
}

}  // namespace sigmill
