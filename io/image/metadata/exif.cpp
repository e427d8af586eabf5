#include "io/image/metadata/exif.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sigmill/filters/core.h>
#include <tiff.h>

#include <algorithm>
#include <charconv>

#include "io/image/bytes.h"

namespace sigmill {
namespace {

constexpr std::uint64_t kClassicHeaderBytes = 8;

/// The tags of the main directory that belong to EXIF, and say nothing of how the pixels are stored.
constexpr std::uint16_t kExifMainTags[] = {
    TIFFTAG_MAKE, TIFFTAG_MODEL, TIFFTAG_SOFTWARE, TIFFTAG_DATETIME, TIFFTAG_ARTIST, TIFFTAG_COPYRIGHT, kRatingTag,
    kRatingPercentTag,
    // ProcessingSoftware. Windows' title, comment, author, keywords and subject. PrintIM.
    0x000b, 0x9c9b, 0x9c9c, 0x9c9d, 0x9c9e, 0x9c9f, 0xc4a5};

/// What else passes from EXIF's main directory to a TIFF's.
constexpr std::uint16_t kExifSideTags[] = {TIFFTAG_DOCUMENTNAME, TIFFTAG_PAGENAME, TIFFTAG_HOSTCOMPUTER,
                                           TIFFTAG_RICHTIFFIPTC};

/// Tags that tell how a file stores its pixels or where its other parts lie, and Windows' padding.
bool only_describes_storage(std::uint16_t id) {
  constexpr std::uint16_t kPaddingTag = 0xea1c;
  return (id >= TIFFTAG_SUBFILETYPE && id <= TIFFTAG_XMLPACKET) || id == TIFFTAG_EXIFIFD || id == TIFFTAG_GPSIFD ||
         id == TIFFTAG_ICCPROFILE || id == kPaddingTag;
}

constexpr std::uint16_t kTiffOnlyTags[] = {
    TIFFTAG_DOCUMENTNAME, TIFFTAG_PAGENAME, TIFFTAG_XPOSITION, TIFFTAG_YPOSITION, TIFFTAG_HOSTCOMPUTER,
    TIFFTAG_RICHTIFFIPTC,
    // GeoTIFF: pixel scale, tie points, transformation, keys, doubles and text. Then GDAL's metadata and RPCs.
    33550, 33922, 34264, 34735, 34736, 34737, 42112, 50844};

std::vector<TiffTag> tags_among(const TiffDirectory& directory, std::span<const std::uint16_t> ids) {
  std::vector<TiffTag> tags;
  for (const std::uint16_t id : ids) {
    if (const TiffTag* tag = directory.find(id)) tags.push_back(*tag);
  }
  return tags;
}

TiffParser exif_parser(std::string_view exif) {
  return {[exif](std::uint64_t at, std::uint64_t count) { return std::string(exif.substr(at, count)); }, exif.size()};
}

/// Damaged EXIF is common and harms no pixel, so it reads as empty.
TagTree parse_exif(std::string_view exif) {
  if (exif.empty()) return {};
  try {
    const TiffParser parser = exif_parser(exif);
    return parser.tree(parser.first_offset());
  } catch (const Error&) {
    return {};
  }
}

/// The short values of the directory at `offset`, or else of the first. They outlast damage to the long ones.
TiffDirectory short_exif_tags(std::string_view exif, std::optional<std::uint64_t> offset = {}) {
  try {
    const TiffParser parser = exif_parser(exif);
    return parser.directory(offset.value_or(parser.first_offset()), false);
  } catch (const Error&) {
    return {};
  }
}

/// The second directory holds a small copy of the unfiltered picture. All else stays where it is, because a camera
/// maker's notes point into the block.
std::string without_thumbnail(std::string_view exif, const TiffDirectory& first) {
  std::string unlinked(exif);
  if (first.next == 0) return unlinked;
  unlinked.replace(first.next_at, 4, 4, '\0');
  const TiffDirectory thumbnail = short_exif_tags(exif, first.next);
  const bool compressed = thumbnail.find(TIFFTAG_JPEGIFOFFSET) != nullptr;
  const double start = thumbnail.number(compressed ? TIFFTAG_JPEGIFOFFSET : TIFFTAG_STRIPOFFSETS).value_or(0);
  const double size = thumbnail.number(compressed ? TIFFTAG_JPEGIFBYTECOUNT : TIFFTAG_STRIPBYTECOUNTS).value_or(0);
  if (!(start > double(first.next_at) && start < double(exif.size()) && size > 0)) return unlinked;
  std::string erased = unlinked;
  if (start + size < double(exif.size())) {
    std::fill_n(&erased[std::size_t(start)], std::size_t(size), '\0');
  } else {
    erased.resize(std::size_t(start));
  }
  // Editors leave pointers that have gone stale.
  const TagTree before = parse_exif(unlinked);
  const TagTree after = parse_exif(erased);
  const bool harmless = before.main.tags == after.main.tags && before.exif.tags == after.exif.tags &&
                        before.gps.tags == after.gps.tags && before.interop.tags == after.interop.tags;
  return harmless ? erased : unlinked;
}

/// The offset of the directory of the camera's settings.
std::optional<std::uint64_t> camera_directory_in(std::string_view exif) {
  if (exif.empty()) return std::nullopt;
  const double place = short_exif_tags(exif).number(TIFFTAG_EXIFIFD).value_or(0);
  return place > 0 && place < double(exif.size()) ? std::optional(std::uint64_t(place)) : std::nullopt;
}

std::string build_exif(TagTree tree) {
  TiffBuilder builder(kClassicHeaderBytes, false);
  builder.add(std::move(tree));
  return builder.file_header() + builder.bytes();
}

int orientation_in(const TiffDirectory& tags) {
  const double value = tags.number(TIFFTAG_ORIENTATION).value_or(1);
  return value >= ORIENTATION_TOPLEFT && value <= ORIENTATION_LEFTBOT ? int(value) : 1;
}

std::optional<Resolution> resolution_in(const TiffDirectory& tags) {
  const double x = tags.number(TIFFTAG_XRESOLUTION).value_or(0);
  const double y = tags.number(TIFFTAG_YRESOLUTION).value_or(x);
  const double unit = tags.number(TIFFTAG_RESOLUTIONUNIT).value_or(RESUNIT_INCH);
  if (!(x > 0 && y > 0 && unit >= RESUNIT_NONE && unit <= RESUNIT_CENTIMETER)) return std::nullopt;
  return Resolution{x, y, static_cast<Resolution::Unit>(int(unit) - RESUNIT_NONE)};
}

std::optional<double> no_data_in(const TiffDirectory& tags) {
  std::string text = tags.text(TIFFTAG_GDAL_NODATA);
  text.erase(0, text.find_first_not_of(" +"));
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc()) return std::nullopt;
  return value;
}

}  // namespace

ImageMetadata metadata_of_tags(const TagTree& tree) {
  ImageMetadata metadata;
  metadata.icc_profile = tree.main.bytes(TIFFTAG_ICCPROFILE);
  metadata.resolution = resolution_in(tree.main);
  metadata.orientation = orientation_in(tree.main);
  metadata.xmp = tree.main.text(TIFFTAG_XMLPACKET);
  metadata.description = tree.main.text(TIFFTAG_IMAGEDESCRIPTION);
  metadata.no_data = no_data_in(tree.main);
  metadata.tiff_tags = tags_among(tree.main, kTiffOnlyTags);

  TagTree exif{{tags_among(tree.main, kExifMainTags)}, tree.exif, tree.gps, tree.interop};
  if (exif.main.tags.size() + exif.exif.tags.size() + exif.gps.tags.size() + exif.interop.tags.size() > 0) {
    exif.main.set_short(TIFFTAG_ORIENTATION, metadata.orientation);
    metadata.exif = build_exif(std::move(exif));
  }
  return metadata;
}

TagTree tags_of_metadata(const ImageMetadata& metadata) {
  TagTree tree = parse_exif(metadata.exif);
  const std::string caption = tree.main.text(TIFFTAG_IMAGEDESCRIPTION);
  TiffDirectory& tags = tree.main;
  const std::vector<TiffTag> side_tags = tags_among(tags, kExifSideTags);
  tags = {tags_among(tags, kExifMainTags)};
  for (const TiffTag& tag : side_tags) tags.set(tag);
  for (const TiffTag& tag : metadata.tiff_tags) tags.set(tag);
  tags.set({TIFFTAG_ICCPROFILE, TIFF_UNDEFINED, metadata.icc_profile});
  tags.set({TIFFTAG_XMLPACKET, TIFF_BYTE, metadata.xmp});
  tags.set_text(TIFFTAG_IMAGEDESCRIPTION, metadata.description.empty() ? caption : metadata.description);
  if (metadata.orientation != 1) tags.set_short(TIFFTAG_ORIENTATION, metadata.orientation);
  if (metadata.resolution) set_resolution(tags, *metadata.resolution);
  return tree;
}

std::string exif_lost_in_tiff(const ImageMetadata& metadata) {
  const TagTree tree = parse_exif(metadata.exif);
  std::vector<std::string> lost;
  for (const TiffTag& tag : tree.main.tags) {
    const bool passes = std::ranges::count(kExifMainTags, tag.id) + std::ranges::count(kExifSideTags, tag.id) > 0;
    if (!passes && !only_describes_storage(tag.id)) lost.push_back(fmt::format("tag 0x{:04x}", tag.id));
  }
  const std::optional<std::uint64_t> camera = camera_directory_in(metadata.exif);
  if (camera && tree.interop.tags.empty() &&
      short_exif_tags(metadata.exif, camera).find(TIFFTAG_INTEROPERABILITYIFD) != nullptr) {
    lost.emplace_back("Interop directory");
  }
  return fmt::format("{}", fmt::join(lost, ", "));
}

void set_resolution(TiffDirectory& tags, const Resolution& resolution) {
  tags.set_ratio(TIFFTAG_XRESOLUTION, resolution.x);
  tags.set_ratio(TIFFTAG_YRESOLUTION, resolution.y);
  tags.set_short(TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE + static_cast<int>(resolution.unit));
}

void adopt_exif(ImageMetadata& metadata, std::string_view exif) {
  const TiffDirectory first = short_exif_tags(exif);
  if (first.next_at == 0) return;  // It is no EXIF block.
  metadata.exif = without_thumbnail(exif, first);
  metadata.orientation = orientation_in(first);
  if (!metadata.resolution) metadata.resolution = resolution_in(parse_exif(exif).main);
}

void set_exif_size(std::string& exif, std::uint64_t width, std::uint64_t height) {
  constexpr std::size_t kEntryBytes = 12;
  const std::optional<std::uint64_t> camera = camera_directory_in(exif);
  if (!camera) return;
  const TiffDirectory tags = short_exif_tags(exif, camera);
  const auto spelt = [swapped = exif.starts_with("MM")](std::uint64_t value, std::size_t size) {
    std::string bytes = little_endian_bytes(value, size);
    if (swapped) std::ranges::reverse(bytes);
    return bytes;
  };
  for (const auto& [id, size] :
       {std::pair(EXIFTAG_PIXELXDIMENSION, width), std::pair(EXIFTAG_PIXELYDIMENSION, height)}) {
    if (tags.number(static_cast<std::uint16_t>(id)).value_or(double(size)) == double(size)) continue;
    for (std::size_t at = *camera + 2; at + kEntryBytes <= tags.next_at; at += kEntryBytes) {
      if (exif.substr(at, 2) == spelt(id, 2))
        exif.replace(at + 2, 10, spelt(TIFF_LONG, 2) + spelt(1, 4) + spelt(size, 4));
    }
  }
}

std::string exif_to_write(const ImageMetadata& metadata) {
  if (!metadata.exif.empty() || metadata.orientation == 1) return metadata.exif;
  TagTree tree;
  tree.main.set_short(TIFFTAG_ORIENTATION, metadata.orientation);
  return build_exif(std::move(tree));
}

}  // namespace sigmill
