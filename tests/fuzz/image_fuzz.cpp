// TIFF directories, PNG chunks and rows, and Exif, on the way in and on the way out. Bytes that are no image are the
// description of a stack in a sound TIFF: OME-XML, ImageJ's keys or tifffile's shape.
#include <libdeflate.h>
#include <tiff.h>

#include "harness.h"
#include "io/image/bytes.h"
#include "io/image/image.h"
#include "io/image/stacks/imagej_blocks.h"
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

/// Its pages have 3 by 2 pixels of 8 bits, which are its own first bytes. `extras` are tags of the first page.
std::string tiff_with(std::span<const TiffTag> extras, std::size_t pages, std::size_t samples) {
  std::string file("II*\0\x08\0\0\0", 8);
  std::string values;
  const std::size_t values_at = file.size() + pages * (2 + 8 * 12 + 4) + extras.size() * 12;
  const auto tag = [&](std::size_t id, std::size_t value, std::size_t type = TIFF_LONG, std::size_t count = 1) {
    file += little_endian_bytes(id | type << 16 | count << 32, 8) + little_endian_bytes(value, 4);
  };
  for (std::size_t page = 1; page <= pages; ++page, extras = {}) {
    file += little_endian_bytes(8 + extras.size(), 2);
    tag(TIFFTAG_IMAGEWIDTH, 3);
    tag(TIFFTAG_IMAGELENGTH, 2);
    tag(TIFFTAG_BITSPERSAMPLE, 8, TIFF_SHORT);
    tag(TIFFTAG_COMPRESSION, COMPRESSION_NONE, TIFF_SHORT);
    tag(TIFFTAG_PHOTOMETRIC, samples == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK, TIFF_SHORT);
    tag(TIFFTAG_STRIPOFFSETS, 8);
    tag(TIFFTAG_SAMPLESPERPIXEL, samples, TIFF_SHORT);
    tag(TIFFTAG_STRIPBYTECOUNTS, 6 * samples);
    for (const auto& [id, type, bytes] : extras) {
      tag(id, values_at + values.size(), type, bytes.size() / (type == TIFF_LONG ? 4 : 1));
      values += bytes;
    }
    file += little_endian_bytes(page < pages ? file.size() + 4 : 0, 4);
  }
  return file + values;
}

/// After the description may come a zero, a byte for the size of each of ImageJ's blocks, a zero, and the blocks.
TiffDirectory stack_tags_in(std::string_view bytes) {
  const auto take_part = [&] {
    const std::string_view part = bytes.substr(0, bytes.find('\0'));
    bytes.remove_prefix(std::min(part.size() + 1, bytes.size()));
    return part;
  };
  TiffDirectory tags;
  tags.set_text(TIFFTAG_IMAGEDESCRIPTION, std::string(take_part()));
  std::string sizes;
  for (const unsigned char size : take_part()) sizes += little_endian_bytes(size, 4);
  tags.set({kImageJSizesTag, TIFF_LONG, sizes});
  tags.set({kImageJBlocksTag, TIFF_BYTE, std::string(bytes)});
  swap_imagej_metadata(tags);
  return tags;
}

/// Gives the last page alone, as `select` would, so that the description must be corrected.
class LastPage final : public Reader {
 public:
  explicit LastPage(std::unique_ptr<Reader> all) : all_(std::move(all)) {}

  std::optional<Header> next_item() override {
    std::optional<Header> header = all_->next_item();
    while (header && header->page + 1 < header->pages) header = all_->next_item();
    if (!header) return header;
    header->stored_page = std::exchange(header->page, 0);
    header->pages = 1;
    header->layout.page_axes.clear();
    return header;
  }
  std::optional<Chunk> read() override { return all_->read(); }

 private:
  std::unique_ptr<Reader> all_;
};

void fuzz_description(Choices choices, std::string_view bytes) {
  const bool picks = choices.flag();
  const std::size_t pages = choices.one_of({6, 1, 2});
  const std::size_t samples = choices.one_of({1, 3});
  const WriteOptions written{.name = choices.one_of({"b.tif", "b.ome.tif"})};
  const ReadOptions options{.axes = choices.one_of({"", "zyx", "tzyx", "cyx", "tzcyx", "yxc"}),
                            .max_bytes = kMemoryBytes};
  const TiffDirectory tags = stack_tags_in(bytes);
  rename_ome_set(tags.text(TIFFTAG_IMAGEDESCRIPTION), "a.ome.tif", "new-a.ome.tif");
  const MemoryFile copy;
  OutputFile output = copy.output();
  std::unique_ptr<Reader> reader = open_tiff(MemoryFile(tiff_with(tags.tags, pages, samples)).input(), options);
  if (picks) reader = std::make_unique<LastPage>(std::move(reader));
  const std::optional<std::size_t> digest = drain(*reader, make_tiff_writer(output, written).get());
  if (!digest) return;
  expect(accepts([&] { expect(drain(*open_tiff(copy.input(), {})) == digest, "a copy has the same pages"); }),
         "a copy can be read");
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  InputFile file = MemoryFile(with_png_checksums(std::string(bytes))).input();
  const auto open = is_png(file) ? open_png : is_jpeg(file) ? open_jpeg : is_tiff(file) ? open_tiff : nullptr;
  if (open == nullptr) return fuzz_description(choices, bytes);
  OutputFile output = MemoryFile().output();
  std::unique_ptr<Writer> writer;
  if (choices.flag()) writer = choices.one_of({make_tiff_writer, make_png_writer, make_jpeg_writer})(output, {});
  if (writer && choices.flag()) writer = turning_upright(std::move(writer), [](const std::string&) {});
  drain(*open(std::move(file), {.max_bytes = kMemoryBytes}), writer.get());
}

}  // namespace sigmill::fuzz
