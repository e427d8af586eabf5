#include "io/other_images/webp.h"

#include "io/image/bytes.h"
#include "io/image/metadata/exif.h"

namespace sigmill {

ImageMetadata read_webp_metadata(const OutputFile& file) {
  constexpr std::uint64_t kFirstChunkAt = 12;
  constexpr std::uint64_t kChunkHeaderBytes = 8;
  constexpr int kMostChunks = 64;  // A still picture has six kinds, each once.
  const auto bytes_at = [&](std::uint64_t offset, std::uint64_t count) {
    std::string bytes(count, '\0');
    file.read_at(offset, std::as_writable_bytes(std::span(bytes)));
    return bytes;
  };
  ImageMetadata metadata;
  std::uint64_t offset = kFirstChunkAt;
  for (int chunk = 0; chunk < kMostChunks && offset + kChunkHeaderBytes <= file.size(); ++chunk) {
    const std::string header = bytes_at(offset, kChunkHeaderBytes);
    const std::uint64_t size = load_unaligned<std::uint32_t>(&header[4]);
    offset += kChunkHeaderBytes;
    if (offset + size > file.size()) break;
    if (header.starts_with("ICCP")) metadata.icc_profile = bytes_at(offset, size);
    if (header.starts_with("XMP ")) metadata.xmp = bytes_at(offset, size);
    if (header.starts_with("EXIF")) {
      const std::string exif = bytes_at(offset, size);  // Some writers start it as JPEG does.
      adopt_exif(metadata,
                 std::string_view(exif).substr(exif.starts_with(kJpegExifPrefix) ? kJpegExifPrefix.size() : 0));
    }
    offset += size + size % 2;
  }
  return metadata;
}

}  // namespace sigmill
