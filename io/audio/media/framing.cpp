// The layouts are those of ISO/IEC 14496-12 (boxes), RFC 8794 and 9559 (EBML, Matroska) and ISO/IEC 13818-7 (ADTS).
#include "io/audio/media/framing.h"

#include <bit>

#include "io/audio/bytes.h"
#include "io/audio/mpeg_survey.h"

namespace sigmill {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kAdtsHeaderBytes = 7;

/// 0 unless a frame starts here.
std::size_t adts_frame_bytes(std::string_view header) {
  if (header.size() < kAdtsHeaderBytes || (stored_number(header.substr(0, 2), true) & 0xFFF6) != 0xFFF0) return 0;
  const std::size_t bytes = stored_number(header.substr(3, 3), true) >> 5 & 0x1FFF;
  return bytes > kAdtsHeaderBytes ? bytes : 0;
}

std::string cut_in(std::string_view part, std::uint64_t offset) {
  return describe_cut(fmt::format("in the {} at byte {}", part, offset));
}

MediaFault find_adts_fault(InputFile& file, std::uint64_t size) {
  for (std::uint64_t offset = id3_tag_bytes(bytes_at(file, 0, 10)); offset < size;) {
    const std::string header = bytes_at(file, offset, 10);
    if (header.starts_with("TAG") || header.starts_with("APETAGEX")) break;
    const std::size_t bytes = std::max(adts_frame_bytes(header), id3_tag_bytes(header));
    if (bytes == 0 && header.size() >= kAdtsHeaderBytes)
      return {fmt::format("byte {}: the AAC stream is damaged; copy it again", offset), offset};
    if (bytes == 0 || bytes > size - offset) return {cut_in("AAC frame", offset)};
    offset += bytes;
  }
  return {};
}

/// What is no box is a trailer, such as cameras add.
std::string find_mp4_cut(InputFile& file, std::uint64_t size) {
  bool has_index = false;
  bool awaits_data = false;
  for (std::uint64_t offset = 0; offset < size;) {
    const std::string header = bytes_at(file, offset, 16);
    if (header.size() < 8) break;
    const std::string type = header.substr(4, 4);
    std::uint64_t bytes = stored_number(header.substr(0, 4), true);
    if (bytes == 1) bytes = header.size() < 16 ? UINT64_MAX : stored_number(header.substr(8), true);
    if (bytes == 0) bytes = size - offset;
    const bool is_needed = type == "moov" || type == "mdat" || type == "moof";
    if (bytes > size - offset && is_needed) return cut_in(type + " box", offset);
    if (bytes < 8 || bytes > size - offset) break;
    has_index = has_index || type == "moov";
    if (is_needed) awaits_data = type == "moof";
    offset += bytes;
  }
  return !has_index ? describe_cut("before its index, the moov box") : awaits_data ? describe_cut("in a fragment") : "";
}

constexpr std::uint64_t kMatroskaSegment = 0x18538067;
constexpr std::uint64_t kMatroskaCluster = 0x1F43B675;

/// Whether an element may stand in the file itself, in its segment or in a cluster.
bool is_outer_matroska_id(std::uint64_t id) {
  constexpr std::uint64_t kAnywhere[] = {0x1A45DFA3, kMatroskaSegment, 0xEC, 0xBF};
  constexpr std::uint64_t kInSegment[] = {0x114D9B74, 0x1549A966, 0x1654AE6B, 0x1C53BB6B,      0x1941A469,
                                          0x1043A770, 0x1254C367, 0x1B538667, kMatroskaCluster};
  constexpr std::uint64_t kInCluster[] = {0xE7, 0x5854, 0xA7, 0xAB, 0xA3, 0xA0, 0xAF};
  return std::ranges::count(kInCluster, id) + std::ranges::count(kInSegment, id) + std::ranges::count(kAnywhere, id) >
         0;
}

/// The segment and its clusters are entered, and all else is stepped over. A live recording states no size for those.
MediaFault find_matroska_fault(InputFile& file, std::uint64_t size) {
  const auto width = [](char first) {
    return static_cast<std::size_t>(std::countl_zero(static_cast<std::uint8_t>(first))) + 1;
  };
  MediaFault fault;
  std::uint64_t previous = 0;
  for (std::uint64_t offset = 0, end = size; offset < end;) {
    // Damage that hits one header has mostly begun in the element before it.
    const auto damage = [&] {
      return MediaFault{fmt::format("byte {}: the Matroska stream is damaged; copy it again", offset), previous};
    };
    const auto cut = [&] { return MediaFault{cut_in("Matroska element", offset), offset}; };
    const std::string header = bytes_at(file, offset, 12);
    const std::size_t id_bytes = width(header[0]);
    if (id_bytes > 4) return damage();
    if (header.size() <= id_bytes) return cut();
    const std::uint64_t id = stored_number(header.substr(0, id_bytes), true);
    const std::size_t size_bytes = width(header[id_bytes]);
    if (size_bytes > 8 || !is_outer_matroska_id(id)) return damage();
    if (header.size() < id_bytes + size_bytes) return cut();
    const std::uint64_t unknown = (std::uint64_t{1} << 7 * size_bytes) - 1;
    const std::uint64_t bytes = stored_number(header.substr(id_bytes, size_bytes), true) & unknown;
    const std::uint64_t body = offset + id_bytes + size_bytes;
    const bool is_entered = id == kMatroskaSegment || id == kMatroskaCluster;
    if (bytes == unknown) {
      if (!is_entered) return damage();
    } else if (body + bytes > end) {
      if (end < size) return damage();
      if (!is_entered) return cut();
      fault.message = cut().message;
    } else if (id == kMatroskaSegment) {
      end = body + bytes;  // What follows it is a trailer.
    }
    previous = std::exchange(offset, is_entered ? body : body + bytes);
  }
  return fault;
}

}  // namespace

std::optional<MediaContainer> media_container_of(InputFile& file) {
  const std::string head = bytes_at(file, 0, 12);
  const auto matches = [&](std::string_view mark) { return starts_like(head, mark); };
  constexpr std::array kPictures = {"????ftypavi"sv, "????ftyphe"sv, "????ftypmif1"sv, "????ftypmsf1"sv,
                                    "????ftypcrx "sv};
  constexpr std::array kBoxes = {"\0???ftyp"sv, "\0???moov"sv, "\0\0\0\x08wide"sv};
  if (std::ranges::any_of(kPictures, matches)) return std::nullopt;
  if (std::ranges::any_of(kBoxes, matches)) return MediaContainer::mp4;
  if (matches("\x1A\x45\xDF\xA3")) return MediaContainer::matroska;
  const std::size_t start = id3_tag_bytes(head);
  const std::size_t first = adts_frame_bytes(bytes_at(file, start, kAdtsHeaderBytes));
  if (first == 0) return std::nullopt;
  const std::string second = bytes_at(file, start + first, kAdtsHeaderBytes);
  return second.size() < kAdtsHeaderBytes || adts_frame_bytes(second) != 0 ? std::optional(MediaContainer::adts)
                                                                           : std::nullopt;
}

MediaFault find_media_fault(InputFile& file, MediaContainer container) {
  const std::uint64_t size = file.size().value_or(0);
  if (container == MediaContainer::mp4) return {find_mp4_cut(file, size)};
  return container == MediaContainer::adts ? find_adts_fault(file, size) : find_matroska_fault(file, size);
}

}  // namespace sigmill
