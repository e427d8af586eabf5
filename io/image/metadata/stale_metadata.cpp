#include "io/image/metadata/stale_metadata.h"

#include <tiff.h>

#include <cmath>

#include "io/image/metadata/exif.h"
#include "io/image/metadata/geotiff.h"

namespace sigmill {
namespace {

/// An ICC profile names the colours that it is for, and PNG forbids one for others.
bool profile_fits(std::string_view profile, Colour colour) {
  constexpr std::size_t kColoursAt = 16;
  constexpr std::size_t kMarkAt = 36;
  if (profile.size() < kMarkAt || profile.substr(kMarkAt, 4) != "acsp") return true;  // Not ours to judge.
  return profile.substr(kColoursAt, 4) == (colour == Colour::grey ? "GRAY" : colour == Colour::rgb ? "RGB " : "CMYK");
}

void erase_xml_elements(std::string& xml, std::string_view opening, std::string_view closing) {
  std::string kept;
  std::size_t at = 0;
  while (true) {
    const std::size_t start = xml.find(opening, at);
    const std::size_t end = xml.find(closing, start);
    if (end == std::string::npos) break;
    kept.append(xml, at, start - at);
    at = end + closing.size();
  }
  if (at > 0) xml = kept.append(xml, at);
}

}  // namespace

void drop_stale_metadata(ImageMetadata& metadata, Colour colour) {
  if (!profile_fits(metadata.icc_profile, colour)) metadata.icc_profile.clear();
  erase_xml_elements(metadata.xmp, "<xmp:Thumbnails>", "</xmp:Thumbnails>");
  erase_xml_elements(metadata.xmp, "<xap:Thumbnails>", "</xap:Thumbnails>");
  // GDAL trusts the minimum, mean and so on that it finds in a file, and computes them if there are none.
  for (TiffTag& tag : metadata.tiff_tags) {
    if (tag.id == TIFFTAG_GDAL_METADATA && tag.type == TIFF_ASCII) {
      erase_xml_elements(tag.bytes, "<Item name=\"STATISTICS_", "</Item>");
    }
  }
}

void follow_axes(ImageMetadata& metadata, const Layout& layout) {
  TiffDirectory tags{std::move(metadata.tiff_tags)};
  const GridChange change = grid_change(metadata.grid, layout);
  move_map_position(tags, change);
  if (layout.length) set_exif_size(metadata.exif, layout.width, *layout.length);
  if (metadata.resolution) {
    metadata.resolution->x /= std::abs(change.x.stride);
    metadata.resolution->y /= std::abs(change.y.stride);
  }
  if (layout.reciprocal) {
    drop_map_position(tags);
    pick_gdal_bands(tags, {});
    metadata.resolution.reset();
    metadata.no_data.reset();
    metadata.masking = Masking::none;
    metadata.white.reset();
  } else if (layout.stored_channels) {
    pick_gdal_bands(tags, *layout.stored_channels);
  }
  carry_gdal_bands(tags, layout.offset_gain);
  metadata.tiff_tags = std::move(tags.tags);
}

void follow_levels(ImageMetadata& metadata, double black, double factor) {
  if (black == 0 && factor == 1) return;
  TiffDirectory tags{std::move(metadata.tiff_tags)};
  rescale_gdal_bands(tags, black, factor);
  metadata.tiff_tags = std::move(tags.tags);
}

}  // namespace sigmill
