#include "io/audio/ogg_pages.h"

#include <array>

namespace sigmill {

std::optional<std::size_t> ogg_page_bytes(std::string_view bytes) {
  if (bytes.size() < kOggHeaderBytes) return std::nullopt;
  const std::size_t segments = static_cast<unsigned char>(bytes[kOggHeaderBytes - 1]);
  if (bytes.size() < kOggHeaderBytes + segments) return std::nullopt;
  std::size_t total = kOggHeaderBytes + segments;
  for (const unsigned char length : bytes.substr(kOggHeaderBytes, segments)) total += length;
  return total;
}

std::uint32_t ogg_checksum(std::string_view page) {
  using namespace std::string_view_literals;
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

}  // namespace sigmill
