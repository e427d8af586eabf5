#include "io/image/png/png_chunks.h"

#include <libdeflate.h>
#include <zlib.h>

#include <charconv>
#include <cmath>

#include "io/data/characters.h"
#include "io/image/bytes.h"
#include "io/image/metadata/exif.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

constexpr std::string_view kPngXmpKey = "XML:com.adobe.xmp";
constexpr std::string_view kPngDescriptionKey = "Description";
constexpr std::size_t kMaxPngMetadataBytes = std::size_t{64} << 20;
constexpr double kInchesPerMetre = 1 / 0.0254;

/// Unpacks the metadata of one file. All of its chunks share one allowance, so that many bombs cost no more than one.
class ChunkInflater {
 public:
  /// Empty if it is damaged or past the allowance.
  std::string operator()(std::string_view packed) {
    z_stream stream{};
    if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
    const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream.avail_in = uInt(packed.size());
    std::string bytes;
    for (int status = Z_OK; status != Z_STREAM_END;) {
      const std::size_t held = bytes.size();
      bytes.resize(held + kReadBufferBytes);
      stream.next_out = reinterpret_cast<Bytef*>(&bytes[held]);
      stream.avail_out = kReadBufferBytes;
      status = inflate(&stream, Z_NO_FLUSH);
      bytes.resize(stream.total_out);
      if (!admit(bytes.size() - held) || (status != Z_OK && status != Z_STREAM_END)) return "";
    }
    return bytes;
  }

  /// Counts bytes against the allowance, and tells whether they lie within it.
  bool admit(std::uint64_t bytes) {
    spent_ += bytes;
    return !exhausted();
  }

  bool exhausted() const { return spent_ > kMaxPngMetadataBytes; }

 private:
  std::uint64_t spent_ = 0;
};

std::string deflate_chunk(std::string_view bytes) {
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
               bytes.size()) != Z_OK) {
    throw std::bad_alloc();
  }
  return packed.substr(0, size);
}

/// What follows the first zero byte and `skip` more.
std::string_view after_field(std::string_view bytes, std::size_t skip = 0) {
  const std::size_t end = bytes.find('\0');
  return end == std::string_view::npos ? "" : bytes.substr(std::min(end + 1 + skip, bytes.size()));
}

std::string text_of_chunk(std::string_view name, std::string_view bytes, ChunkInflater& inflate_chunk) {
  if (name == "tEXt") return std::string(after_field(bytes));
  if (name == "zTXt") return inflate_chunk(after_field(bytes, 1));
  const std::string_view text = after_field(after_field(after_field(bytes, 2)));  // Past two flags and two names.
  return after_field(bytes).starts_with('\1') ? inflate_chunk(text) : std::string(text);
}

/// GIMP and ImageMagick store EXIF as text: a line with its name, one with its size, then hexadecimal digits.
std::string bytes_of_raw_profile(std::string_view text) {
  std::string bytes;
  const std::size_t size_line = text.find('\n', 1);
  if (size_line == std::string_view::npos) return bytes;
  for (std::size_t at = text.find('\n', size_line + 1); (at = text.find_first_not_of('\n', at)) < text.size() - 1;
       at += 2) {
    std::uint8_t byte = 0;
    if (std::from_chars(&text[at], &text[at] + 2, byte, 16).ptr != &text[at] + 2) break;
    bytes += char(byte);
  }
  return bytes;
}

/// Some writers keep the mark that the block has in a JPEG.
void adopt_png_exif(ImageMetadata& metadata, std::string_view exif) {
  adopt_exif(metadata, exif.substr(exif.starts_with(kJpegExifPrefix) ? kJpegExifPrefix.size() : 0));
}

/// iTXt must hold UTF-8. Other text is taken for Latin-1, which tEXt holds.
std::string text_chunk(std::string_view key, const std::string& text) {
  if (text.empty()) return "";
  for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(utf8_length(rest))) {
    if (utf8_length(rest) == 0) return png_chunk("tEXt", std::string(key) + '\0' + text);
  }
  return png_chunk("iTXt", std::string(key) + std::string(5, '\0') + text);
}

std::optional<Resolution> resolution_of_chunk(std::string_view bytes) {
  if (bytes.size() != 9) return std::nullopt;
  const double x = load_big_endian(&bytes[0]);
  const double y = load_big_endian(&bytes[4]);
  if (x == 0 || y == 0) return std::nullopt;
  if (bytes[8] == 0) return Resolution{x, y};
  // PNG counts whole pixels per metre, so 300 dpi is stored as 299.9994.
  const Resolution dpi{std::round(x / kInchesPerMetre), std::round(y / kInchesPerMetre), Resolution::Unit::inch};
  if (std::round(dpi.x * kInchesPerMetre) == x && std::round(dpi.y * kInchesPerMetre) == y) return dpi;
  return Resolution{x / 100, y / 100, Resolution::Unit::centimetre};
}

std::string resolution_chunk(const Resolution& resolution) {
  const bool has_unit = resolution.unit != Resolution::Unit::none;
  double scale = resolution.unit == Resolution::Unit::inch ? kInchesPerMetre : 100;
  if (!has_unit) scale = resolution.x == std::round(resolution.x) && resolution.y == std::round(resolution.y) ? 1 : 1e4;
  const double x = std::round(resolution.x * scale);
  const double y = std::round(resolution.y * scale);
  if (std::min(x, y) < 1 || std::max(x, y) > INT32_MAX) return "";
  return png_chunk("pHYs", big_endian_bytes(std::uint32_t(x)) + big_endian_bytes(std::uint32_t(y)) + char(has_unit));
}

bool is_metadata_chunk(std::string_view name) {
  constexpr std::string_view kKept[] = {"tEXt", "zTXt", "iTXt", "iCCP", "pHYs", "eXIf",
                                        "gAMA", "cHRM", "sRGB", "cICP", "oFFs", "sCAL"};
  return std::ranges::count(kKept, name) != 0;
}

void adopt_png_chunk(ImageMetadata& metadata, const std::string& name, const std::string& bytes,
                     ChunkInflater& inflate_chunk) {
  const bool is_text = name == "tEXt" || name == "zTXt" || name == "iTXt";
  const std::string_view key = std::string_view(bytes).substr(0, bytes.find('\0'));
  if (name == "iCCP") {
    metadata.icc_profile = inflate_chunk(after_field(bytes, 1));
  } else if (name == "pHYs") {
    metadata.resolution = resolution_of_chunk(bytes);
  } else if (name == "eXIf") {
    adopt_png_exif(metadata, bytes);
  } else if (is_text && (key == "Raw profile type exif" || key == "Raw profile type APP1")) {
    if (metadata.exif.empty())
      adopt_png_exif(metadata, bytes_of_raw_profile(text_of_chunk(name, bytes, inflate_chunk)));
  } else if (is_text && key == kPngXmpKey) {
    metadata.xmp = text_of_chunk(name, bytes, inflate_chunk);
  } else if (name == "iTXt" && key == kPngDescriptionKey) {
    metadata.description = text_of_chunk(name, bytes, inflate_chunk);
  } else if (is_text && key == kPngDescriptionKey) {
    metadata.description.clear();
    for (const char letter : text_of_chunk(name, bytes, inflate_chunk)) {  // From Latin-1 to UTF-8.
      const auto code = static_cast<unsigned char>(letter);
      if (code >= 0x80) metadata.description += char(0xc0 | code >> 6);
      metadata.description += code >= 0x80 ? char(code & 0xbf) : letter;
    }
  } else {
    metadata.png_chunks.push_back({name, bytes});
  }
}

}  // namespace

std::string png_chunk(std::string_view name, std::string_view bytes) {
  std::string chunk = big_endian_bytes(std::uint32_t(bytes.size()));
  chunk.reserve(bytes.size() + 12);
  chunk.append(name).append(bytes);
  chunk += big_endian_bytes(libdeflate_crc32(0, chunk.data() + 4, chunk.size() - 4));
  return chunk;
}

ImageMetadata read_png_metadata(const InputFile& file, const Notify& notify) {
  ImageMetadata metadata;
  ChunkInflater inflater;
  for (std::uint64_t offset = kPngSignature.size();;) {
    const std::string start = read_text_at(file, offset, 8);
    if (start.size() < 8) break;
    const std::uint64_t size = load_big_endian(start.data());
    const std::string name = start.substr(4);
    if (name == "IEND" || offset + size + 12 > *file.size()) break;
    if (name == "acTL") notify("this PNG is animated, and only its still image is read");
    if (is_metadata_chunk(name) && inflater.admit(size + sizeof(PngChunk))) {
      const std::string bytes = read_text_at(file, offset + 8, size);
      const std::uint32_t crc = libdeflate_crc32(libdeflate_crc32(0, name.data(), 4), bytes.data(), bytes.size());
      if (read_text_at(file, offset + 8 + size, 4) == big_endian_bytes(crc)) {
        adopt_png_chunk(metadata, name, bytes, inflater);
      }
    }
    if (inflater.exhausted()) {
      notify(fmt::format("its metadata passes the limit of {}, so that from byte {} on is left out",
                         describe_bytes(kMaxPngMetadataBytes), offset));
      break;
    }
    offset += size + 12;
  }
  return metadata;
}

std::string png_metadata_chunks(const ImageMetadata& metadata) {
  std::string chunks;
  if (!metadata.icc_profile.empty()) {
    chunks += png_chunk("iCCP", "ICC profile" + std::string(2, '\0') + deflate_chunk(metadata.icc_profile));
  }
  if (metadata.resolution) chunks += resolution_chunk(*metadata.resolution);
  if (const std::string exif = exif_to_write(metadata); !exif.empty()) chunks += png_chunk("eXIf", exif);
  chunks += text_chunk(kPngDescriptionKey, metadata.description) + text_chunk(kPngXmpKey, metadata.xmp);
  for (const PngChunk& chunk : metadata.png_chunks) chunks += png_chunk(chunk.name, chunk.bytes);
  return chunks;
}

}  // namespace sigmill
