#include "io/audio/survey.h"

#include <algorithm>
#include <array>

#include "filters/core/buffer.h"
#include "io/audio/audio.h"
#include "io/audio/wav_marks.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

using namespace std::string_view_literals;

/// How much of a pipe is held while looking for its samples.
constexpr std::uint64_t kMaxPeekedBytes = 16 << 20;

std::uint64_t number_in(std::string_view bytes, bool big_endian) {
  std::uint64_t value = 0;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    value = value << 8 | static_cast<unsigned char>(bytes[big_endian ? index : bytes.size() - 1 - index]);
  }
  return value;
}

/// `?` stands for any byte.
bool starts_like(std::string_view bytes, std::string_view pattern) {
  return bytes.size() >= pattern.size() &&
         std::ranges::equal(pattern, bytes.substr(0, pattern.size()),
                            [](char wanted, char found) { return wanted == '?' || wanted == found; });
}

[[noreturn]] void fail_as_cut(std::string_view place) { fail("the file is cut short {}; copy it again", place); }

// Files of chunks: WAV, AIFF, W64 and CAF.

struct Framing {
  std::string_view magic;
  std::size_t first_chunk;
  std::string_view data_id;
  bool big_endian;
  std::size_t id_bytes = 4;
  std::size_t size_bytes = 4;
  std::size_t alignment = 2;
  std::size_t counted_header_bytes = 0;  ///< What a chunk's size counts besides its content.

  bool is_wave() const { return magic.ends_with("WAVE"); }
};

constexpr std::array kFramings = {Framing{"RIFF????WAVE", 12, "data", false},
                                  Framing{"RF64????WAVE", 12, "data", false},
                                  Framing{"RIFX????WAVE", 12, "data", true},
                                  Framing{"FORM????AIF", 12, "SSND", true},
                                  Framing{"riff\x2E\x91\xCF\x11", 40, "data", false, 16, 8, 8, 24},
                                  Framing{"caff\0\1"sv, 8, "data", true, 4, 8, 1}};

/// Whether a size is one that ffmpeg, sox, arecord or GStreamer write when they cannot go back to put the true one.
/// Some round it to whole frames.
bool is_made_up(std::uint64_t size) {
  constexpr std::uint64_t kSlack = 1 << 16;
  constexpr std::array<std::uint64_t, 3> kPlaceholders = {0x7F000000, 0x7FFFFFFF, 0xFFFFFFFF};
  return size >> 62 != 0 ||
         std::ranges::any_of(kPlaceholders, [&](std::uint64_t near) { return size + kSlack - near <= 2 * kSlack; });
}

void check_extent(std::uint64_t promised, std::uint64_t present) {
  if (promised > present) fail_as_cut(fmt::format("after {} of its {} of samples", present, counted(promised, "byte")));
}

/// The true size of the samples at `offset`, or nothing if they run to the end of the file.
std::optional<std::uint64_t> data_bytes(InputFile& file, const Framing& framing, std::uint64_t offset,
                                        std::uint64_t promised) {
  const std::optional<std::uint64_t> size = file.size();
  const bool outer_size_holds =
      size && number_in(bytes_at(file, 4, 4), framing.big_endian) == (*size - 8) % (1ULL << 32);
  if (promised == 0) {
    const std::string next = bytes_at(file, offset, 4);
    if (next != "LIST" && next != "id3 " && next != "ID3 ") return std::nullopt;
  }
  if (is_made_up(promised) && !(outer_size_holds && promised <= *size - offset)) return std::nullopt;
  if (!size) return promised;
  check_extent(promised, *size - offset);
  // Some programs let a 32-bit size wrap past 4 GiB.
  return promised + (framing.is_wave() ? (*size - offset - promised) >> 32 << 32 : 0);
}

/// Whether a WAV's format chunk names integers or floats, by itself or as the subformat of an extensible one.
bool names_plain_samples(std::string_view format, bool big_endian) {
  std::uint64_t tag = number_in(format.substr(0, 2), big_endian);
  if (tag == 0xFFFE && format.size() >= 28) tag = number_in(format.substr(24, 4), big_endian);
  return tag == 1 || tag == 3;
}

/// Adds the marks among a WAV's chunks from `offset` to `end`. Damage harms no sample, so it only ends the search.
void gather_marks(InputFile& file, std::uint64_t offset, std::uint64_t end, std::vector<WavChunk>& marks) {
  constexpr std::uint64_t kMostBytes = 1 << 20;
  constexpr int kMostChunks = 64;
  for (int count = 0; count < kMostChunks && offset + 12 <= end; ++count) {
    const std::string head = bytes_at(file, offset, 12);
    if (head.size() < 12) return;
    const std::uint64_t size = number_in(head.substr(4, 4), false);
    if (offset + 8 + size > end) return;
    const std::string id = head.substr(0, 4);
    const bool wanted =
        is_wav_mark(id, head.substr(8)) && size <= kMostBytes && std::ranges::count(marks, id, &WavChunk::id) == 0;
    if (wanted) marks.push_back({id, bytes_at(file, offset + 8, size)});
    offset += 8 + round_up(size, 2);
  }
}

Survey survey_chunks(InputFile& file, const Framing& framing) {
  const std::size_t header_bytes = framing.id_bytes + framing.size_bytes;
  std::uint64_t offset = framing.first_chunk;
  std::uint64_t size = 0;
  std::optional<std::uint64_t> wide_size;  // RF64 keeps it in a chunk of its own.
  bool plain = false;
  for (;; offset += round_up(size, framing.alignment)) {
    const std::string header = bytes_at(file, offset, header_bytes);
    if (header.size() < header_bytes) fail_as_cut("or damaged before its samples");
    offset += header_bytes;
    size = number_in(header.substr(framing.id_bytes), framing.big_endian);
    size -= std::min<std::uint64_t>(size, framing.counted_header_bytes);
    if (header.starts_with(framing.data_id)) break;
    if (size >> 62 != 0) fail_as_cut("or damaged before its samples");
    if (header.starts_with("ds64")) wide_size = number_in(bytes_at(file, offset + 8, 8), false);
    if (header.starts_with("fmt ")) plain = names_plain_samples(bytes_at(file, offset, 28), framing.big_endian);
    // Some programs leave out the byte that pads a chunk of odd size.
    if (size % 2 != 0 && framing.alignment == 2 && bytes_at(file, offset + size, 1) > " ") --offset;
  }
  plain = plain && framing.is_wave();
  if (!plain) file.make_seekable();
  if (wide_size && size == 0xFFFFFFFF) size = *wide_size;
  std::optional<std::uint64_t> bytes = data_bytes(file, framing, offset, size);
  const bool size_holds = bytes == size;
  if (!bytes && file.size()) bytes = *file.size() - offset;

  Survey survey{.shown_bytes = file.size().value_or(offset)};
  if (framing.is_wave() && !framing.big_endian) {
    gather_marks(file, framing.first_chunk, offset - header_bytes, survey.marks);
    if (size_holds) gather_marks(file, offset + round_up(size, 2), file.size().value_or(0), survey.marks);
  }
  if (plain) {
    survey.plain = {offset, bytes, framing.big_endian};
    if (!size_holds) survey.shown_bytes = offset;  // Or samples would be parsed as further chunks.
  } else if (!size_holds) {
    const std::uint64_t true_size = bytes.value_or(0) + framing.counted_header_bytes;
    if (framing.size_bytes == 4 && true_size >> 32 != 0) fail("it is too large for its format; convert it to W64");
    survey.patch_offset = offset - framing.size_bytes;
    survey.patch.assign(reinterpret_cast<const char*>(&true_size), framing.size_bytes);
    if (framing.big_endian) std::ranges::reverse(survey.patch);
  }
  return survey;
}

void check_au(InputFile& file, std::uint64_t size) {
  const std::string header = bytes_at(file, 0, 24);
  if (header.size() < 24) fail_as_cut("in its header");
  const bool big_endian = header.starts_with(".snd");
  const std::uint64_t offset = number_in(header.substr(4, 4), big_endian);
  const std::uint64_t promised = number_in(header.substr(8, 4), big_endian);
  if (!is_made_up(promised)) check_extent(promised, size - std::min(size, offset));
}

void check_ogg(InputFile& file, std::uint64_t size) {
  constexpr char kLastPage = 4;
  std::uint64_t offset = 0;
  for (bool ended = false; !ended;) {
    const std::string page = bytes_at(file, offset, kOggHeaderBytes + 255);
    const std::optional<std::size_t> bytes = ogg_page_bytes(page);
    if (bytes && !page.starts_with("OggS")) fail("byte {}: the Ogg stream is damaged; copy it again", offset);
    if (!bytes || offset + *bytes > size) fail_as_cut(fmt::format("in the Ogg page at byte {}", offset));
    // The decoders skip a damaged page without a word.
    if (ogg_checksum(bytes_at(file, offset, *bytes)) != number_in(page.substr(kOggChecksumOffset, 4), false)) {
      fail("byte {}: the Ogg page is damaged; copy the file again", offset);
    }
    offset += *bytes;
    ended = (page[5] & kLastPage) != 0;
  }
  if (bytes_at(file, offset, 4) == "OggS") {
    fail("byte {}: a second Ogg stream starts, and only one can be read; split the file, or convert it to FLAC",
         offset);
  }
}

// MPEG audio: frames end to end, with tags around them.

/// The size of the frame with this header, or 0 if it is none (ISO 11172-3, 2.4.2.3).
std::size_t mpeg_frame_bytes(std::string_view header) {
  constexpr int kKilobits[5][14] = {{32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
                                    {32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
                                    {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
                                    {32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
                                    {8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}};
  constexpr int kRates[] = {44100, 48000, 32000};
  const std::uint64_t bits = number_in(header.substr(0, 4), true);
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

bool is_mpeg(InputFile& file) {
  const std::string header = bytes_at(file, 0, 10);
  return header.starts_with("ID3") ? id3_tag_bytes(header) != 0 : opens_mpeg_frames(file, 0);
}

/// The decoder skips up to this much of what is no frame without an error, and all that follows comes too early.
void refuse_mpeg_gap(InputFile& file, std::uint64_t offset) {
  constexpr std::uint64_t kSkippedBytes = 1024;
  if (bytes_at(file, offset, 8) == "APETAGEX") return;
  for (std::uint64_t next = offset + 1; next <= offset + kSkippedBytes; ++next) {
    if (opens_mpeg_frames(file, next)) fail("byte {}: the MPEG stream is damaged; copy it again", offset);
  }
}

Survey survey_mpeg(InputFile& file, std::uint64_t size) {
  std::uint64_t offset = 0;
  std::uint64_t frames = 0;
  std::optional<std::uint64_t> promised;  // By the Xing header in the first frame.
  std::uint64_t xing_offset = 0;
  std::optional<int> kind;  // Version, layer, rate, and whether it is mono. The decoder stops where that changes.
  while (offset < size) {
    const std::string header = bytes_at(file, offset, 52);
    const std::size_t frame_bytes = mpeg_frame_bytes(header);
    if (frame_bytes != 0) {
      const int own = (header[1] & 0x1E) << 8 | (header[2] & 0x0C) | ((header[3] & 0xC0) == 0xC0 ? 1 : 0);
      if (kind.value_or(own) != own)
        fail("byte {}: the sample rate or the channels change; split the file there", offset);
      kind = own;
    }
    if (frame_bytes != 0 && frames++ == 0) {
      const std::size_t place = std::min(header.find("Xing"), header.find("Info"));
      if (place <= 40 && header.size() >= place + 12 && (header[place + 7] & 1) != 0) {
        promised = number_in(header.substr(place + 8, 4), true);
        xing_offset = offset + place;
      }
    }
    // Tags are often followed by padding that they do not count.
    const std::size_t padding = std::min(header.find_first_not_of('\0'), header.size());
    const std::size_t step = std::max({frame_bytes, id3_tag_bytes(header), padding});
    if (step == 0 && frames > 0) refuse_mpeg_gap(file, offset);
    if (step == 0) break;
    offset += step;
  }
  if (offset > size || (offset == size && frames < promised)) fail_as_cut(fmt::format("in MPEG frame {}", frames));
  if (frames == 0 || (promised && frames <= *promised + 1)) return {.shown_bytes = size};

  // libsndfile stops at a length that it guesses from the file's size and the first frame's bit rate. Bit rates differ
  // less than this, so a file that looks this much larger is read to its true end.
  constexpr std::uint64_t kBitRateRange = 32;
  Survey survey{.shown_bytes = size * kBitRateRange, .length_known = false};
  if (promised) {  // Files were joined, and it counts only the first.
    survey.patch_offset = xing_offset;
    survey.patch.assign(4, '\0');
  }
  return survey;
}

}  // namespace

std::size_t id3_tag_bytes(std::string_view header) {
  if (header.starts_with("TAG")) return 128;
  if (!header.starts_with("ID3") || header.size() < 10 || header[3] < 2 || header[3] > 4) return 0;
  std::size_t bytes = 0;
  for (const char seven_bits : header.substr(6, 4)) bytes = bytes << 7 | (seven_bits & 0x7F);
  return bytes + ((header[5] & 0x10) != 0 ? 20 : 10);
}

std::string bytes_at(InputFile& file, std::uint64_t offset, std::size_t count) {
  if (offset + count > kMaxPeekedBytes) file.make_seekable();
  if (!file.size()) {
    const std::string_view held = file.peek(offset + count);
    return std::string(held.substr(std::min<std::uint64_t>(offset, held.size())));
  }
  std::string bytes(count, '\0');
  bytes.resize(file.read_at(offset, std::as_writable_bytes(std::span(bytes))));
  return bytes;
}

std::optional<std::size_t> ogg_page_bytes(std::string_view bytes) {
  if (bytes.size() < kOggHeaderBytes) return std::nullopt;
  const std::size_t segments = static_cast<unsigned char>(bytes[kOggHeaderBytes - 1]);
  if (bytes.size() < kOggHeaderBytes + segments) return std::nullopt;
  std::size_t total = kOggHeaderBytes + segments;
  for (const unsigned char length : bytes.substr(kOggHeaderBytes, segments)) total += length;
  return total;
}

std::uint32_t ogg_checksum(std::string_view page) {
  static constexpr auto kCrcTable = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
      std::uint32_t crc = byte << 24;
      for (int bit = 0; bit < 8; ++bit) crc = crc << 1 ^ (crc >> 31 != 0 ? 0x04C11DB7 : 0);
      table[byte] = crc;
    }
    return table;
  }();
  std::uint32_t crc = 0;
  for (const std::string_view part :
       {page.substr(0, kOggChecksumOffset), "\0\0\0\0"sv, page.substr(kOggChecksumOffset + 4)}) {
    for (const unsigned char byte : part) crc = crc << 8 ^ kCrcTable[crc >> 24 ^ byte];
  }
  return crc;
}

bool is_audio(InputFile& file) {
  constexpr std::array kMarks = {"fLaC"sv,
                                 "OggS\0"sv,
                                 ".snd\0"sv,
                                 "dns.???\0"sv,
                                 "FORM????8SVX"sv,
                                 "FORM????16SV"sv,
                                 " paf\0"sv,
                                 "fap \0"sv,
                                 "NIST_1A\n"sv,
                                 "Creative Voice File"sv,
                                 "\x64\xA3?\0"sv,
                                 "\0?\xA3\x64"sv,
                                 "MATLAB 5"sv,
                                 "\0\0\0\0\1\0\0\0\1\0\0\0"sv,
                                 "\0\0\3\xE8\0\0\0\1\0\0\0\1"sv,
                                 "PVF1\n"sv,
                                 "Extended Instrument:"sv,
                                 "\xF0\x7E?\1"sv,
                                 "ALawSoundFile"sv,
                                 "2BIT"sv,
                                 "\1\4"sv};
  const std::string start(file.peek(32));
  const auto matches = [&](std::string_view mark) { return starts_like(start, mark); };
  // HTK has no mark but its sample size and kind, and a count that fits the file's size.
  const bool is_htk = matches("????????\0\2\0\0"sv) && 2 * number_in(start.substr(0, 4), true) + 12 == file.size();
  return std::ranges::any_of(kFramings, matches, &Framing::magic) || std::ranges::any_of(kMarks, matches) || is_htk ||
         is_mpeg(file);
}

Survey survey_audio(InputFile& file) {
  const std::string start(file.peek(12));
  for (const Framing& framing : kFramings) {
    if (starts_like(start, framing.magic)) return survey_chunks(file, framing);
  }
  file.make_seekable();
  const std::uint64_t size = file.size().value_or(0);
  if (is_mpeg(file)) return survey_mpeg(file, size);
  if (start.starts_with("OggS")) check_ogg(file, size);
  if (start.starts_with(".snd") || start.starts_with("dns.")) check_au(file, size);
  return {.shown_bytes = size};
}

}  // namespace sigmill
