#include "io/image/metadata/tiff_directory.h"

#include <tiff.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/image/bytes.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

constexpr std::uint64_t kMaxDirectoryEntries = 65535;

/// 0 for an unknown type.
std::size_t tag_value_size(std::uint16_t type) {
  constexpr std::size_t kSizes[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
  return type < std::size(kSizes) ? kSizes[type] : 0;
}

void swap_tag_bytes(TiffTag& tag) {
  const bool pairs = tag.type == TIFF_RATIONAL || tag.type == TIFF_SRATIONAL;
  const std::size_t word = pairs ? 4 : tag_value_size(tag.type);
  for (std::size_t at = 0; at < tag.bytes.size(); at += word) std::reverse(&tag.bytes[at], &tag.bytes[at] + word);
}

/// Private tags describe the image, with a few exceptions. Of TIFF's own, most say how to decode it.
bool only_describes(std::uint16_t id) {
  constexpr std::uint16_t kFirstPrivateTag = 32768, kMetaMorphPlanes = 33629;
  constexpr std::uint16_t kDescriptive[] = {TIFFTAG_DOCUMENTNAME,
                                            TIFFTAG_IMAGEDESCRIPTION,
                                            TIFFTAG_MAKE,
                                            TIFFTAG_MODEL,
                                            TIFFTAG_XRESOLUTION,
                                            TIFFTAG_YRESOLUTION,
                                            TIFFTAG_PAGENAME,
                                            TIFFTAG_XPOSITION,
                                            TIFFTAG_YPOSITION,
                                            TIFFTAG_PAGENUMBER,
                                            TIFFTAG_TRANSFERFUNCTION,
                                            TIFFTAG_SOFTWARE,
                                            TIFFTAG_DATETIME,
                                            TIFFTAG_ARTIST,
                                            TIFFTAG_HOSTCOMPUTER,
                                            TIFFTAG_PRIMARYCHROMATICITIES,
                                            TIFFTAG_SUBIFD,
                                            TIFFTAG_XMLPACKET};
  constexpr std::uint16_t kDecisive[] = {TIFFTAG_MATTEING, TIFFTAG_DATATYPE,      TIFFTAG_IMAGEDEPTH, TIFFTAG_TILEDEPTH,
                                         kMetaMorphPlanes, TIFFTAG_GDAL_METADATA, TIFFTAG_GDAL_NODATA};
  return id < kFirstPrivateTag ? std::ranges::count(kDescriptive, id) > 0 : std::ranges::count(kDecisive, id) == 0;
}

[[noreturn]] void fail_in_tags(std::uint64_t offset) {
  throw Damage(fmt::format("the tags at byte {} are damaged; copy the file again", offset));
}

}  // namespace

const TiffTag* TiffDirectory::find(std::uint16_t id) const {
  const auto found = std::ranges::find(tags, id, &TiffTag::id);
  return found == tags.end() ? nullptr : &*found;
}

std::optional<double> TiffDirectory::number(std::uint16_t id) const {
  const TiffTag* tag = find(id);
  if (tag == nullptr || tag->bytes.empty()) return std::nullopt;
  const char* bytes = tag->bytes.data();
  if (tag->type == TIFF_FLOAT) return load_unaligned<float>(bytes);
  if (tag->type == TIFF_DOUBLE) return load_unaligned<double>(bytes);
  if (tag->type == TIFF_RATIONAL) {
    const auto divisor = load_unaligned<std::uint32_t>(bytes + 4);
    return divisor == 0 ? 0 : double(load_unaligned<std::uint32_t>(bytes)) / divisor;
  }
  std::uint64_t value = 0;
  std::memcpy(&value, bytes, tag_value_size(tag->type));
  return double(value);
}

std::string TiffDirectory::bytes(std::uint16_t id) const {
  const TiffTag* tag = find(id);
  return tag != nullptr ? tag->bytes : "";
}

std::string TiffDirectory::text(std::uint16_t id) const {
  std::string text = bytes(id);
  text.erase(text.find_last_not_of('\0') + 1);
  return text;
}

void TiffDirectory::set(TiffTag tag) {
  if (tag.bytes.empty()) return;
  drop(tag.id);
  tags.push_back(std::move(tag));
}

void TiffDirectory::drop(std::uint16_t id) {
  std::erase_if(tags, [&](const TiffTag& tag) { return tag.id == id; });
}

void TiffDirectory::set_text(std::uint16_t id, const std::string& text) {
  if (!text.empty()) set({id, TIFF_ASCII, text + '\0'});
}

void TiffDirectory::set_integers(std::uint16_t id, std::uint16_t type, std::span<const std::uint64_t> values) {
  TiffTag tag{id, type};
  for (const std::uint64_t value : values) tag.bytes += little_endian_bytes(value, tag_value_size(type));
  set(std::move(tag));
}

void TiffDirectory::set_short(std::uint16_t id, std::uint64_t value) { set_integers(id, TIFF_SHORT, {&value, 1}); }
void TiffDirectory::set_long(std::uint16_t id, std::uint64_t value) { set_integers(id, TIFF_LONG, {&value, 1}); }

void TiffDirectory::set_ratio(std::uint16_t id, double value) {
  constexpr double kLargest = UINT32_MAX;
  value = std::min(value, kLargest);
  std::uint64_t divisor = 1;
  while (std::max(value, 1.0) * double(divisor) * 10 <= kLargest) divisor *= 10;
  const auto dividend = static_cast<std::uint64_t>(std::llround(value * double(divisor)));
  const std::uint64_t common = std::gcd(dividend, divisor);
  set({id, TIFF_RATIONAL, little_endian_bytes(dividend / common, 4) + little_endian_bytes(divisor / common, 4)});
}

TiffParser::TiffParser(Source source, std::uint64_t size) : source_(std::move(source)), size_(size) {
  swapped_ = exactly(0, 2) == "MM";
  const std::uint64_t version = integer(exactly(2, 2));
  big_ = version == TIFF_VERSION_BIG;
  if (!big_ && version != TIFF_VERSION_CLASSIC) fail("byte 0: this is no TIFF header");
  first_offset_ = integer(big_ ? exactly(8, 8) : exactly(4, 4));
}

std::string TiffParser::exactly(std::uint64_t offset, std::uint64_t count) const {
  std::string bytes = offset <= size_ && count <= size_ - offset ? source_(offset, count) : "";
  if (bytes.size() != count) throw Damage(fmt::format("the tags at byte {} pass the end: {}", offset, kCutShort));
  return bytes;
}

std::uint64_t TiffParser::integer(std::string_view bytes) const {
  std::uint64_t value = 0;
  std::memcpy(&value, bytes.data(), bytes.size());
  return swapped_ ? __builtin_bswap64(value) >> (64 - 8 * bytes.size()) : value;
}

TiffDirectory TiffParser::directory(std::uint64_t offset, bool long_values, std::vector<std::uint16_t>* lost) const {
  const std::size_t word = big_ ? 8 : 4;
  const std::size_t count_size = big_ ? 8 : 2;
  const std::size_t entry_size = 4 + 2 * word;
  const std::uint64_t entries = integer(exactly(offset, count_size));
  if (entries > kMaxDirectoryEntries) fail_in_tags(offset);
  const std::string table = exactly(offset + count_size, entries * entry_size + word);

  TiffDirectory directory;
  directory.next = integer(std::string_view(table).substr(entries * entry_size));
  directory.next_at = offset + count_size + entries * entry_size;
  directory.tags.reserve(entries);
  std::uint64_t loaded = 0;
  for (std::size_t index = 0; index < entries; ++index) {
    const std::string_view entry = std::string_view(table).substr(index * entry_size, entry_size);
    TiffTag tag{std::uint16_t(integer(entry.substr(0, 2))), std::uint16_t(integer(entry.substr(2, 2)))};
    const std::uint64_t size = std::min(integer(entry.substr(4, word)), size_ + word) * tag_value_size(tag.type);
    const std::string_view value = entry.substr(4 + word);
    if (size == 0 || (size > word && !long_values)) continue;
    if (lost != nullptr && size > word && size > size_ - std::min(integer(value), size_) && only_describes(tag.id)) {
      lost->push_back(tag.id);
      continue;
    }
    // Entries may all point at the same bytes, which would multiply the file's size in memory.
    if (loaded > 2 * size_) fail_in_tags(offset);
    loaded += size;
    tag.bytes = size <= word ? std::string(value.substr(0, size)) : exactly(integer(value), size);
    if (swapped_) swap_tag_bytes(tag);
    directory.tags.push_back(std::move(tag));
  }
  return directory;
}

TagTree TiffParser::tree(std::uint64_t offset, std::vector<std::uint16_t>* lost) const {
  TagTree tree{directory(offset, true, lost)};
  const auto child = [&](const TiffDirectory& parent, std::uint16_t id) -> TiffDirectory {
    const double place = parent.number(id).value_or(0);
    try {
      if (place > 0 && place < double(size_)) return directory(std::uint64_t(place), true);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
      // Editors often copy this pointer without what it points to. The pixels are none the worse.
    }
    return {};
  };
  tree.exif = child(tree.main, TIFFTAG_EXIFIFD);
  tree.gps = child(tree.main, TIFFTAG_GPSIFD);
  tree.interop = child(tree.exif, TIFFTAG_INTEROPERABILITYIFD);
  tree.exif.drop(TIFFTAG_INTEROPERABILITYIFD);
  // A stale pointer may lead to any bytes, and a true directory starts with its index.
  constexpr std::uint16_t kInteropIndexTag = 1;
  if (tree.interop.find(kInteropIndexTag) == nullptr) tree.interop = {};
  return tree;
}

void TiffBuilder::add(TagTree tree) {
  const std::size_t previous_link = last_link_;
  const auto attach = [&](TiffDirectory& parent, std::uint16_t id, TiffDirectory& child) {
    if (child.tags.empty()) return;
    const std::uint64_t place = append(child);
    parent.set_integers(id, big_ ? TIFF_IFD8 : TIFF_LONG, {&place, 1});
  };
  attach(tree.exif, TIFFTAG_INTEROPERABILITYIFD, tree.interop);
  attach(tree.main, TIFFTAG_EXIFIFD, tree.exif);
  attach(tree.main, TIFFTAG_GPSIFD, tree.gps);
  const std::uint64_t offset = append(tree.main);
  if (first_offset_ == 0) {
    first_offset_ = offset;
  } else {
    std::memcpy(&bytes_[previous_link], &offset, big_ ? 8 : 4);
  }
}

std::uint64_t TiffBuilder::append(TiffDirectory& directory) {
  std::ranges::sort(directory.tags, {}, &TiffTag::id);
  const std::size_t word = big_ ? 8 : 4;
  const std::uint64_t offset = origin_ + bytes_.size();
  bytes_ += little_endian_bytes(directory.tags.size(), big_ ? 8 : 2);
  last_link_ = bytes_.size() + directory.tags.size() * (4 + 2 * word);
  std::string values(word, '\0');  // They start with the link.
  for (const TiffTag& tag : directory.tags) {
    bytes_ += little_endian_bytes(tag.id, 2) + little_endian_bytes(tag.type, 2);
    bytes_ += little_endian_bytes(tag.bytes.size() / tag_value_size(tag.type), word);
    if (tag.bytes.size() <= word) {
      bytes_.append(tag.bytes).append(word - tag.bytes.size(), '\0');
    } else {
      bytes_ += little_endian_bytes(origin_ + last_link_ + values.size(), word);
      values.append(tag.bytes).append(tag.bytes.size() % 2, '\0');
    }
  }
  bytes_ += values;
  return offset;
}

std::string TiffBuilder::file_header() const {
  const std::string start = "II" + little_endian_bytes(big_ ? TIFF_VERSION_BIG : TIFF_VERSION_CLASSIC, 2);
  return start + (big_ ? little_endian_bytes(8, 4) : "") + little_endian_bytes(first_offset_, big_ ? 8 : 4);
}

}  // namespace sigmill
