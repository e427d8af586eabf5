#include "io/other_images/jpeg2000.h"

#include <cmath>

#include "io/image/bytes.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

/// OpenJPEG allocates about this much for each tile, and for each channel of one, while it reads the header.
constexpr double kJp2TileBytes = 8 << 10;
constexpr double kJp2TileChannelBytes = 1 << 10;

constexpr std::string_view kJp2CodeStart = "\xff\x4f\xff\x51";
constexpr std::size_t kJp2SizeMarkerBytes = 43;  // Its last is the first channel's bits, less one.

/// Shows `visit` the start of each box before the code stream, and returns that stream's start, or nothing.
template <class Visit>
std::string walk_jp2_boxes(const OutputFile& file, Visit visit) {
  for (std::uint64_t offset = 0;;) {
    std::string box(kJp2SizeMarkerBytes, '\0');
    file.read_at(offset, std::as_writable_bytes(std::span(box)));
    if (box.starts_with(kJp2CodeStart)) return box;
    visit(box);
    const bool wide = load_big_endian(box.data()) == 1;
    const bool enters = box.substr(4, 4) == "jp2h" || box.substr(4, 4) == "jp2c";
    const std::uint32_t step = enters ? (wide ? 16 : 8) : load_big_endian(&box[wide ? 12 : 0]);
    if (step < 8) return "";
    offset += step;
  }
}

}  // namespace

double jp2_tile_bytes(const OutputFile& file) {
  constexpr double kFewestBytesOfATile = 14;
  const std::string marker = walk_jp2_boxes(file, [](std::string_view) {});
  if (marker.empty()) return 0;
  const auto field = [&](std::size_t at) { return double(load_big_endian(&marker[at])); };
  const auto tiles_along = [&](std::size_t axis) {
    return std::ceil(std::max(field(8 + axis) - field(32 + axis), 0.0) / std::max(field(24 + axis), 1.0));
  };
  const double tiles = tiles_along(0) * tiles_along(4);
  if (tiles * kFewestBytesOfATile > double(file.size())) {
    fail("the header claims {:.0f} tiles, which {} cannot hold: the file is cut short or damaged; copy it again", tiles,
         describe_bytes(double(file.size())));
  }
  const std::uint32_t channels = load_big_endian(&marker[38]) & 0xffff;
  if (channels > kMaxChannels) fail("the image has {} channels, and the limit is {}", channels, kMaxChannels);
  return tiles * (kJp2TileBytes + channels * kJp2TileChannelBytes);
}

unsigned jp2_white(const OutputFile& file) {
  const std::string marker = walk_jp2_boxes(file, [](std::string_view) {});
  const unsigned bits = marker.empty() ? 0 : static_cast<unsigned char>(marker.back()) + 1U;
  return bits <= 16 ? (1U << bits) - 1 : 0;
}

void refuse_rare_jp2_colours(const OutputFile& file) {
  walk_jp2_boxes(file, [](std::string_view box) {
    constexpr std::uint32_t kYcc = 18;
    const bool ycc = box.substr(4, 5) == "colr\1" && load_big_endian(&box[11]) == kYcc;
    if (ycc || box.substr(4, 4) == "pclr") {
      fail("a JPEG 2000 with {} cannot be read; save it as RGB", ycc ? "sYCC colours" : "a palette");
    }
  });
}

}  // namespace sigmill
