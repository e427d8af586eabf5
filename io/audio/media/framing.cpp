// The layouts are those of ISO/IEC 14496-12 (boxes), RFC 8794 (EBML) and ISO/IEC 13818-7 (ADTS).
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

std::string find_adts_cut(InputFile& file, std::uint64_t size) {
  for (std::uint64_t offset = id3_tag_bytes(bytes_at(file, 0, 10)); offset < size;) {
    const std::string header = bytes_at(file, offset, 10);
    if (header.starts_with("TAG") || header.starts_with("APETAGEX")) break;
    const std::size_t bytes = std::max(adts_frame_bytes(header), id3_tag_bytes(header));
    if (bytes == 0 && header.size() >= kAdtsHeaderBytes)
      return fmt::format("byte {}: the AAC stream is damaged; copy it again", offset);
    if (bytes == 0 || bytes > size - offset) return cut_in("AAC frame", offset);
    offset += bytes;
  }
  return "";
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

/// An element of unknown size, as a live recording has, is entered, and any other is stepped over.
std::string find_matroska_cut(InputFile& file, std::uint64_t size) {
  const auto width = [](char first) {
    return static_cast<std::size_t>(std::countl_zero(static_cast<std::uint8_t>(first))) + 1;
  };
  for (std::uint64_t offset = 0; offset < size;) {
    const std::string header = bytes_at(file, offset, 12);
    const std::size_t id_bytes = width(header[0]);
    if (id_bytes > 4) break;
    if (header.size() <= id_bytes) return cut_in("Matroska element", offset);
    const std::size_t size_bytes = width(header[id_bytes]);
    if (size_bytes > 8) break;
    if (header.size() < id_bytes + size_bytes) return cut_in("Matroska element", offset);
    const std::uint64_t unknown = (std::uint64_t{1} << 7 * size_bytes) - 1;
    const std::uint64_t bytes = stored_number(header.substr(id_bytes, size_bytes), true) & unknown;
    const std::uint64_t body = offset + id_bytes + size_bytes;
    if (bytes != unknown && bytes > size - body) return cut_in("Matroska element", offset);
    if (bytes != unknown && header.starts_with("\x18\x53\x80\x67")) break;  // The segment, which is all there is.
    offset = body + (bytes == unknown ? 0 : bytes);
  }
  return "";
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

std::string find_media_cut(InputFile& file, MediaContainer container) {
  const std::uint64_t size = file.size().value_or(0);
  if (container == MediaContainer::mp4) return find_mp4_cut(file, size);
  return container == MediaContainer::adts ? find_adts_cut(file, size) : find_matroska_cut(file, size);
}

}  // namespace sigmill
