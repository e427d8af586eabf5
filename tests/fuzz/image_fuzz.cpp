// TIFF directories, PNG chunks and rows, and Exif, on the way in and on the way out.
#include <libdeflate.h>

#include "harness.h"
#include "io/image/image.h"
#include "io/image/upright.h"

namespace sigmill::fuzz {
namespace {

/// Else nearly every changed PNG would be refused at its first checksum.
std::string with_png_checksums(std::string bytes) {
  constexpr std::size_t kFrameBytes = 12;  // Length, type and checksum.
  for (std::size_t at = 8; bytes.starts_with("\x89PNG") && at + kFrameBytes <= bytes.size();) {
    std::size_t length = 0;
    for (const unsigned char byte : bytes.substr(at, 4)) length = length << 8 | byte;
    if (length > bytes.size() - at - kFrameBytes) break;
    const std::uint32_t checksum = libdeflate_crc32(0, &bytes[at + 4], length + 4);
    at += kFrameBytes + length;
    for (std::size_t i = 0; i < 4; ++i) bytes[at - 1 - i] = static_cast<char>(checksum >> 8 * i);
  }
  return bytes;
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  InputFile file = MemoryFile(with_png_checksums(std::string(bytes))).input();
  const auto open = is_png(file) ? open_png : is_jpeg(file) ? open_jpeg : is_tiff(file) ? open_tiff : nullptr;
  if (open == nullptr) return;
  OutputFile output = MemoryFile().output();
  std::unique_ptr<Writer> writer;
  if (choices.flag()) writer = choices.one_of({make_tiff_writer, make_png_writer, make_jpeg_writer})(output, {});
  if (writer && choices.flag()) writer = turning_upright(std::move(writer), [](const std::string&) {});
  drain(*open(std::move(file), {.max_bytes = kMemoryBytes}), writer.get());
}

}  // namespace sigmill::fuzz
