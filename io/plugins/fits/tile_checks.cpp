#include "tile_checks.h"

#include <libdeflate.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <stdexcept>

namespace sigmill {
namespace {

/// Whether the value is from 1 to INT_MAX.
bool holds_a_size(std::string card) {
  std::ranges::replace(card, 'D', 'E');
  const std::size_t start = std::min(card.find_first_not_of(" +", card.find('=') + 1), card.size());
  double value = 0;
  std::from_chars(card.data() + start, card.data() + card.size(), value);
  return value >= 1 && value <= INT_MAX;
}

void check_tile_parameters(const FITSfile& image) {
  constexpr int kDepths[] = {BYTE_IMG, SHORT_IMG, LONG_IMG, LONGLONG_IMG, FLOAT_IMG, DOUBLE_IMG};
  if (std::ranges::count(kDepths, image.zbitpix) == 0) throw std::runtime_error("ZBITPIX is no depth");
  // It is added to a tile's number, as an index.
  if (image.dither_seed < 0 || image.dither_seed > INT_MAX / 2) throw std::runtime_error("ZDITHER0 is out of range");
  double pixels = 1;
  for (const long size : std::span(image.tilesize, image.zndim)) pixels *= static_cast<double>(size);
  if (pixels > INT_MAX) throw std::runtime_error("its tiles are too large");
}

std::int64_t tiles_along(const FITSfile& image, int axis) {
  return (image.znaxis[axis] - 1) / image.tilesize[axis] + 1;
}

std::int64_t pixels_in_tile(const FITSfile& image, std::int64_t tile) {
  std::int64_t pixels = 1;
  for (int axis = 0; axis < image.zndim; tile /= tiles_along(image, axis++)) {
    const std::int64_t start = tile % tiles_along(image, axis) * image.tilesize[axis];
    pixels *= std::min<std::int64_t>(image.tilesize[axis], image.znaxis[axis] - start);
  }
  return pixels;
}

/// The size of a tile's cell in the table. A column that is absent has the number 0 or less.
std::int64_t stored_length(fitsfile* file, int column, std::int64_t tile, int& status) {
  LONGLONG length = 0;
  LONGLONG offset = 0;
  if (column > 0) fits_read_descriptll(file, column, tile + 1, &length, &offset, &status);
  if (length < 0 || offset < 0 || length > file->Fptr->heapsize - offset)
    throw std::runtime_error("a tile lies outside the data");
  return length;
}

std::vector<unsigned char> stored_bytes(fitsfile* file, int column, std::int64_t tile, std::int64_t count,
                                        int& status) {
  std::vector<unsigned char> bytes(count);
  fits_read_col(file, TBYTE, column, tile + 1, 1, count, nullptr, bytes.data(), nullptr, &status);
  return bytes;
}

/// Its two sizes follow two bytes of a mark, and are what CFITSIO fills.
bool is_hcompress_of(std::span<const unsigned char> start, std::int64_t pixels) {
  const auto size_at = [&](std::size_t offset) {
    std::uint64_t size = 0;
    for (const unsigned char byte : start.subspan(offset, 4)) size = size << 8 | byte;
    return size;
  };
  return size_at(2) * size_at(6) == static_cast<std::uint64_t>(pixels);
}

bool inflates_within(std::span<const unsigned char> bytes, std::size_t room) {
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  const auto plain = std::make_unique_for_overwrite<std::byte[]>(room);
  std::size_t size = 0;
  return libdeflate_gzip_decompress(inflater.get(), bytes.data(), bytes.size(), plain.get(), room, &size) ==
         LIBDEFLATE_SUCCESS;
}

bool is_sound_tile(fitsfile* file, std::int64_t tile, int& status) {
  constexpr std::int64_t kHcompressHeaderBytes = 25;
  const FITSfile& image = *file->Fptr;
  const std::int64_t pixels = pixels_in_tile(image, tile);
  const auto inflates = [&](int column, std::int64_t length) {
    // Older writers stored short integers in four bytes.
    const std::int64_t room = pixels * std::max(std::abs(image.zbitpix) / 8, 4);
    return inflates_within(stored_bytes(file, column, tile, length, status), room);
  };
  const std::int64_t length = stored_length(file, image.cn_compressed, tile, status);
  if (length == 0) {
    // Floats that could not be quantised stand in a column of their own.
    const std::int64_t other = stored_length(file, image.cn_gzip_data, tile, status);
    return other == 0 || inflates(image.cn_gzip_data, other);
  }
  if (image.compress_type == GZIP_1 || image.compress_type == GZIP_2) return inflates(image.cn_compressed, length);
  return image.compress_type != HCOMPRESS_1 ||
         (length >= kHcompressHeaderBytes &&
          is_hcompress_of(stored_bytes(file, image.cn_compressed, tile, kHcompressHeaderBytes, status), pixels));
}

}  // namespace

void check_tile_sizes(const FitsBytes& bytes, std::uint64_t header) {
  bool is_rice = false;
  bool lacks_blocks = false;
  std::string card(kFitsCardBytes, ' ');
  for (; bytes.read(header, std::as_writable_bytes(std::span(card))) == kFitsCardBytes; header += kFitsCardBytes) {
    if (card.starts_with("END     ")) break;
    for (char& symbol : card) symbol = symbol >= 'a' && symbol <= 'z' ? static_cast<char>(symbol - 'a' + 'A') : symbol;
    const auto is_numbered = [&](std::string_view key) {
      return card.starts_with(key) && card[key.size()] >= '1' && card[key.size()] <= '9';
    };
    // Without ZTILE1, a tile is as wide as the image.
    if ((is_numbered("ZTILE") || is_numbered("ZNAXIS")) && !holds_a_size(card))
      throw std::runtime_error("its tiles have no size");
    is_rice = is_rice || (card.starts_with("ZCMPTYPE") && card.find("RICE") != std::string::npos);
    lacks_blocks = lacks_blocks || (card.starts_with("ZVAL1") && !holds_a_size(card));
  }
  if (is_rice && lacks_blocks) throw std::runtime_error("its blocks have no size");
}

void TileChecker::check(fitsfile* file, std::span<const std::int64_t> first, std::int64_t rows, int& status) {
  const FITSfile& image = *file->Fptr;
  check_tile_parameters(image);
  checked_.resize(image.numrows);
  const auto first_tile_at = [&](std::int64_t row) {
    std::int64_t tile = 0;
    for (int axis = image.zndim - 1; axis > 0; --axis)
      tile = (tile + (first[axis] + (axis == 1 ? row : 0)) / image.tilesize[axis]) * tiles_along(image, axis - 1);
    return tile;
  };
  const std::int64_t end = std::min<std::int64_t>(first_tile_at(rows - 1) + tiles_along(image, 0), image.numrows);
  for (std::int64_t tile = first_tile_at(0); tile < end && status == 0; ++tile) {
    if (!checked_[tile] && !is_sound_tile(file, tile, status) && status == 0)
      throw std::runtime_error("tile " + std::to_string(tile + 1) + " cannot be unpacked");
    checked_[tile] = status == 0;
  }
}

}  // namespace sigmill
