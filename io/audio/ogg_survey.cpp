#include "io/audio/ogg_survey.h"

#include "io/audio/bytes.h"
#include "io/audio/ogg_pages.h"

namespace sigmill {
namespace {

std::size_t ogg_body_offset(std::string_view page) {
  return kOggHeaderBytes + stored_number(page.substr(kOggHeaderBytes - 1, 1), false);
}

/// True for Vorbis, and for Opus whose channels are neither separate tracks nor ambisonics (RFC 7845, 5.1.1).
bool has_vorbis_order(std::string_view first_packet) {
  constexpr std::size_t kFamilyOffset = 18;
  return first_packet.starts_with("\1vorbis") ||
         (first_packet.starts_with("OpusHead") && first_packet.size() > kFamilyOffset &&
          first_packet[kFamilyOffset] == 1);
}

/// The page at `offset`, or else nothing and what is wrong in `damage`.
std::optional<std::string> read_ogg_page(InputFile& file, std::uint64_t offset, std::string& damage) {
  const std::string start = bytes_at(file, offset, kOggHeaderBytes + 255);
  const std::optional<std::size_t> bytes = ogg_page_bytes(start);
  std::string page = bytes_at(file, offset, bytes.value_or(0));
  if (bytes && !start.starts_with("OggS")) {
    damage = fmt::format("byte {}: the Ogg stream is damaged; copy it again", offset);
  } else if (!bytes || page.size() < *bytes) {
    damage = describe_cut(fmt::format("in the Ogg page at byte {}", offset));
  } else if (ogg_checksum(page) != stored_number(page.substr(kOggChecksumOffset, 4), false)) {
    // The decoders skip a damaged page without a word.
    damage = fmt::format("byte {}: the Ogg page is damaged; copy the file again", offset);
  } else {
    return page;
  }
  return std::nullopt;
}

}  // namespace

Survey survey_ogg(InputFile& file, std::uint64_t size) {
  constexpr std::size_t kFlagsOffset = 5, kGranuleOffset = 6;
  constexpr char kLastPage = 4;
  // libsndfile reads no FLAC in Ogg. Behind this many bytes, its packets are those of a plain FLAC file (RFC 9639).
  constexpr std::size_t kFlacMappingBytes = 9;
  Survey survey;
  bool is_flac = false, has_samples = false;
  std::uint64_t offset = 0;
  for (bool ended = false; !ended;) {
    const std::optional<std::string> page = read_ogg_page(file, offset, survey.damage);
    if (!page) break;
    std::size_t body = ogg_body_offset(*page);
    if (offset == 0) {
      const std::string_view packet = std::string_view(*page).substr(body);
      survey.vorbis_order = has_vorbis_order(packet);
      is_flac = starts_like(packet, "\177FLAC\1???fLaC");
      body += is_flac ? kFlacMappingBytes : 0;
    }
    if (is_flac) survey.shown.push_back({.offset = offset + body, .bytes = page->size() - body});
    has_samples = has_samples || static_cast<std::int64_t>(stored_number(page->substr(kGranuleOffset, 8), false)) > 0;
    offset += page->size();
    ended = ((*page)[kFlagsOffset] & kLastPage) != 0;
  }
  if (!survey.damage.empty() && !has_samples) throw Damage(survey.damage);
  if (survey.damage.empty() && bytes_at(file, offset, 4) == "OggS") {
    fail("byte {}: a second Ogg stream starts, and only one can be read; split the file, or convert it to FLAC",
         offset);
  }
  if (!is_flac) survey.shown = {{.bytes = survey.damage.empty() ? size : offset}};
  return survey;
}

}  // namespace sigmill
