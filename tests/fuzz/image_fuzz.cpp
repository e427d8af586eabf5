// TIFF directories, PNG chunks and rows, and Exif, on the way in and on the way out. Bytes that are no image are the
// description of a stack in a sound TIFF: OME-XML, ImageJ's keys or tifffile's shape.
#include <libdeflate.h>

#include "harness.h"
#include "io/image/image.h"
#include "io/image/stacks/ome.h"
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

/// Its pages have 3 by 2 pixels of 8 bits, which are its own first bytes.
std::string described_tiff(std::string_view description, std::size_t pages, std::size_t samples) {
  constexpr std::size_t kDirectoryBytes = 2 + 9 * 12 + 4;
  std::string file("II*\0\x08\0\0\0", 8);
  const auto put = [&](std::size_t value, int bytes) {
    for (int at = 0; at < bytes; ++at) file += static_cast<char>(value >> 8 * at);
  };
  const auto tag = [&](std::size_t id, std::size_t value, std::size_t type = 4, std::size_t count = 1) {
    put(id | type << 16 | count << 32, 8);
    put(value, 4);
  };
  for (std::size_t page = 1; page <= pages; ++page) {
    put(9, 2);
    tag(256, 3);
    tag(257, 2);
    tag(258, 8, 3);
    tag(259, 1, 3);
    tag(262, samples == 3 ? 2 : 1, 3);
    tag(270, 8 + pages * kDirectoryBytes, 2, page == 1 ? description.size() + 1 : 1);
    tag(273, 8);
    tag(277, samples, 3);
    tag(279, 6 * samples);
    put(page < pages ? 8 + page * kDirectoryBytes : 0, 4);
  }
  return file.append(description) += '\0';
}

void fuzz_description(Choices choices, const std::string& description) {
  const std::size_t pages = choices.one_of({6, 1, 2});
  const std::size_t samples = choices.one_of({1, 3});
  const WriteOptions written{.name = choices.one_of({"b.tif", "b.ome.tif"})};
  const ReadOptions options{.axes = choices.one_of({"", "zyx", "tzyx", "cyx", "tzcyx", "yxc"}),
                            .max_bytes = kMemoryBytes};
  if (is_ome(description)) rename_ome_set(description, "a.ome.tif", "a-b.ome.tif");
  const MemoryFile copy;
  OutputFile output = copy.output();
  const auto reader = open_tiff(MemoryFile(described_tiff(description, pages, samples)).input(), options);
  const std::optional<std::size_t> digest = drain(*reader, make_tiff_writer(output, written).get());
  expect(accepts([&] { expect(drain(*open_tiff(copy.input(), {})) == digest, "a copy has the same pages"); }),
         "a copy can be read");
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  InputFile file = MemoryFile(with_png_checksums(std::string(bytes))).input();
  const auto open = is_png(file) ? open_png : is_jpeg(file) ? open_jpeg : is_tiff(file) ? open_tiff : nullptr;
  if (open == nullptr) return fuzz_description(choices, std::string(bytes));
  OutputFile output = MemoryFile().output();
  std::unique_ptr<Writer> writer;
  if (choices.flag()) writer = choices.one_of({make_tiff_writer, make_png_writer, make_jpeg_writer})(output, {});
  if (writer && choices.flag()) writer = turning_upright(std::move(writer), [](const std::string&) {});
  drain(*open(std::move(file), {.max_bytes = kMemoryBytes}), writer.get());
}

}  // namespace sigmill::fuzz
