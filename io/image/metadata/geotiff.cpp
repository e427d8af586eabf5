// The tags are those of OGC GeoTIFF 1.1, and of GDAL's GeoTIFF driver.
#include "io/image/metadata/geotiff.h"

#include <tiff.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <utility>

#include "io/data/text.h"
#include "io/image/bytes.h"
#include "io/image/metadata/units.h"
#include "io/image/metadata/xml.h"

namespace sigmill {
namespace {

constexpr std::uint16_t kPixelScaleTag = 33550;
constexpr std::uint16_t kTiePointsTag = 33922;  // Column, row and height; then x, y and z on Earth.
constexpr std::size_t kTiePointValues = 6;
constexpr std::uint16_t kTransformationTag = 34264;  // A 4 x 4 matrix, by rows.
constexpr std::size_t kMatrixValues = 16;
constexpr std::uint16_t kGeoKeyDirectoryTag = 34735;
constexpr std::uint16_t kGeoDoublesTag = 34736;
constexpr std::uint16_t kGeoTextTag = 34737;
constexpr std::uint16_t kRpcTag = 50844;
constexpr std::size_t kRpcRowOffset = 2;  // The column's value follows the row's.
constexpr std::size_t kRpcRowScale = 7;

enum class GeoKey { model = 1024, raster = 1025, angular_unit = 2054, linear_unit = 3076 };

std::vector<double> doubles_of_tag(const TiffDirectory& tags, std::uint16_t id) {
  const TiffTag* tag = tags.find(id);
  if (tag == nullptr || tag->type != TIFF_DOUBLE || tag->bytes.size() < sizeof(double)) return {};
  std::vector<double> values(tag->bytes.size() / sizeof(double));
  std::memcpy(values.data(), tag->bytes.data(), values.size() * sizeof(double));
  return values;
}

void set_doubles(TiffDirectory& tags, std::uint16_t id, std::span<const double> values) {
  tags.set({id, TIFF_DOUBLE, std::string(reinterpret_cast<const char*>(values.data()), values.size_bytes())});
}

/// After a header of four shorts, each key has four: its number, the tag that holds its value or 0, a count, the value.
int geo_key(const TiffDirectory& tags, GeoKey key, int absent) {
  const std::string keys = tags.bytes(kGeoKeyDirectoryTag);
  for (std::size_t at = 8; at + 8 <= keys.size(); at += 8) {
    const auto field = [&](std::size_t index) { return load_unaligned<std::uint16_t>(&keys[at + 2 * index]); };
    if (field(0) == static_cast<int>(key) && field(1) == 0) return field(3);
  }
  return absent;
}

/// Raster coordinates then start at the middle of the first pixel, and otherwise at its corner.
bool pixel_is_point(const TiffDirectory& tags) { return geo_key(tags, GeoKey::raster, 1) == 2; }

/// Empty where only the EPSG register would tell.
std::string map_unit(const TiffDirectory& tags) {
  constexpr int kGeographic = 2, kMetre = 9001, kFoot = 9002, kSurveyFoot = 9003, kDegree = 9102;
  const bool angles = geo_key(tags, GeoKey::model, 0) == kGeographic;
  switch (angles ? geo_key(tags, GeoKey::angular_unit, kDegree) : geo_key(tags, GeoKey::linear_unit, 0)) {
    case kMetre: return "m";
    case kFoot: return "ft";
    case kSurveyFoot: return "us-ft";
    case kDegree: return "deg";
    default: return "";
  }
}

bool has_pixel_scale(std::span<const double> scale) { return scale.size() >= 2 && scale[0] > 0 && scale[1] > 0; }

void move_tie_points(TiffDirectory& tags, const AxisChange& x, const AxisChange& y) {
  std::vector<double> scale = doubles_of_tag(tags, kPixelScaleTag);
  std::vector<double> ties = doubles_of_tag(tags, kTiePointsTag);
  for (std::size_t at = 0; at + kTiePointValues <= ties.size(); at += kTiePointValues) {
    // With a scale, many readers take the point to be the corner, so it stays on its pixel and moves on Earth.
    if (has_pixel_scale(scale)) {
      ties[at + 3] += (x.shift + ties[at] * (x.stride - 1)) * scale[0];
      ties[at + 4] -= (y.shift + ties[at + 1] * (y.stride - 1)) * scale[1];
    } else {
      ties[at] = x.to_output(ties[at]);
      ties[at + 1] = y.to_output(ties[at + 1]);
    }
  }
  if (!ties.empty()) set_doubles(tags, kTiePointsTag, ties);
  if (scale.size() < 2) return;
  scale[0] *= x.stride;
  scale[1] *= y.stride;
  set_doubles(tags, kPixelScaleTag, scale);
}

/// A physical value is the stored one times the scale, plus the offset. An item that is absent is null.
struct GdalBandScale {
  pugi::xml_node scale;
  pugi::xml_node offset;
  pugi::xml_node unit;
};

/// Of each band that has a scale, an offset or a unit.
std::map<std::string, GdalBandScale> gdal_band_scales(pugi::xml_node root) {
  std::map<std::string, GdalBandScale> bands;
  for (const pugi::xml_node item : xml_children(root, "Item")) {
    const std::string band(xml_value(item, "sample"));
    const std::string_view role = xml_value(item, "role");
    if (band.empty()) continue;
    if (role == "scale") bands[band].scale = item;
    if (role == "offset") bands[band].offset = item;
    if (role == "unittype") bands[band].unit = item;
  }
  return bands;
}

double number_of_item(pugi::xml_node item, double absent) {
  return leading_number(item.child_value()).value_or(absent);
}

}  // namespace

void read_map_axes(const TiffDirectory& tags, StoredGrid& grid) {
  const std::vector<double> scale = doubles_of_tag(tags, kPixelScaleTag);
  const std::vector<double> tie = doubles_of_tag(tags, kTiePointsTag);
  const std::vector<double> matrix = doubles_of_tag(tags, kTransformationTag);
  const double middle = pixel_is_point(tags) ? 0 : 0.5;
  Axis x{.unit = map_unit(tags)};
  Axis y = x;
  if (has_pixel_scale(scale) && tie.size() >= kTiePointValues) {
    x.span = scale[0];
    y.span = -scale[1];
    x.origin = tie[3] + (middle - tie[0]) * x.span;
    y.origin = tie[4] + (middle - tie[1]) * y.span;
  } else if (matrix.size() == kMatrixValues && matrix[1] == 0 && matrix[4] == 0) {
    x.span = matrix[0];
    y.span = matrix[5];
    x.origin = matrix[3] + middle * x.span;
    y.origin = matrix[7] + middle * y.span;
  } else {
    return;
  }
  if (!std::isnormal(x.span) || !std::isnormal(y.span) || !std::isfinite(x.origin + y.origin)) return;
  grid.x = x;
  grid.y = y;
}

void move_map_position(TiffDirectory& tags, const GridChange& change) {
  if (!change.moves_pixels()) return;
  const AxisChange x = pixel_is_point(tags) ? change.x : change.x.between_edges();
  const AxisChange y = pixel_is_point(tags) ? change.y : change.y.between_edges();
  move_tie_points(tags, x, y);
  if (std::vector<double> matrix = doubles_of_tag(tags, kTransformationTag); matrix.size() == kMatrixValues) {
    for (std::size_t at = 0; at < 12; at += 4) {
      matrix[at + 3] += x.shift * matrix[at] + y.shift * matrix[at + 1];
      matrix[at] *= x.stride;
      matrix[at + 1] *= y.stride;
    }
    set_doubles(tags, kTransformationTag, matrix);
  }
  // RPCs always count from the middle of the first pixel.
  if (std::vector<double> rpc = doubles_of_tag(tags, kRpcTag); rpc.size() > kRpcRowScale + 1) {
    rpc[kRpcRowOffset] = change.y.to_output(rpc[kRpcRowOffset]);
    rpc[kRpcRowOffset + 1] = change.x.to_output(rpc[kRpcRowOffset + 1]);
    rpc[kRpcRowScale] /= y.stride;
    rpc[kRpcRowScale + 1] /= x.stride;
    set_doubles(tags, kRpcTag, rpc);
  }
  // TIFF's own position on a page cannot be negative.
  tags.drop(TIFFTAG_XPOSITION);
  tags.drop(TIFFTAG_YPOSITION);
}

void drop_map_position(TiffDirectory& tags) {
  constexpr std::uint16_t kTags[] = {
      kPixelScaleTag, kTiePointsTag, kTransformationTag, kGeoKeyDirectoryTag, kGeoDoublesTag,
      kGeoTextTag,    kRpcTag,       TIFFTAG_XPOSITION,  TIFFTAG_YPOSITION};
  for (const std::uint16_t id : kTags) tags.drop(id);
}

void pick_gdal_bands(TiffDirectory& tags, std::span<const std::size_t> bands) {
  pugi::xml_document document;
  pugi::xml_node root = parse_xml(document, tags.text(TIFFTAG_GDAL_METADATA));
  tags.drop(TIFFTAG_GDAL_METADATA);
  if (root.empty()) return;
  for (const pugi::xml_node item : xml_children(root, "Item")) {
    if (xml_value(item, "sample").empty()) continue;
    const std::int64_t stored = count_in(xml_value(item, "sample"), 0);
    for (std::size_t band = 0; band < bands.size(); ++band) {
      if (std::cmp_equal(bands[band], stored))
        set_xml_value(root.insert_copy_before(item, item), "sample", std::to_string(band));
    }
    root.remove_child(item);
  }
  tags.set_text(TIFFTAG_GDAL_METADATA, spell_xml(document));
}

bool has_gdal_scale(const TiffDirectory& tags) {
  pugi::xml_document document;
  return std::ranges::any_of(gdal_band_scales(parse_xml(document, tags.text(TIFFTAG_GDAL_METADATA))),
                             [](const auto& band) {
                               const auto& [scale, offset, unit] = band.second;
                               return number_of_item(scale, 1) != 1 || number_of_item(offset, 0) != 0 || !unit.empty();
                             });
}

void carry_gdal_bands(TiffDirectory& tags, std::optional<double> offset_gain) {
  if (offset_gain == 1 || !has_gdal_scale(tags)) return;
  pugi::xml_document document;
  pugi::xml_node root = parse_xml(document, tags.text(TIFFTAG_GDAL_METADATA));
  for (const auto& [band, items] : gdal_band_scales(root)) {
    if (offset_gain) {
      // Adding 0 turns -0 into 0.
      items.offset.text().set(fmt::format("{}", number_of_item(items.offset, 0) * *offset_gain + 0.0).c_str());
    } else {
      for (const pugi::xml_node item : {items.scale, items.offset, items.unit}) root.remove_child(item);
    }
  }
  tags.set_text(TIFFTAG_GDAL_METADATA, spell_xml(document));
}

void rescale_gdal_bands(TiffDirectory& tags, double black, double factor) {
  pugi::xml_document document;
  pugi::xml_node root = parse_xml(document, tags.text(TIFFTAG_GDAL_METADATA));
  const auto set = [&](pugi::xml_node item, const std::string& band, const char* name, const char* role, double value) {
    if (item.empty()) {
      item = root.append_child("Item");
      set_xml_value(item, "name", name);
      set_xml_value(item, "sample", band);
      set_xml_value(item, "role", role);
    }
    item.text().set(fmt::format("{}", value).c_str());
  };
  const std::map<std::string, GdalBandScale> bands = gdal_band_scales(root);
  for (const auto& [band, items] : bands) {
    const double scale = number_of_item(items.scale, 1);
    set(items.offset, band, "OFFSET", "offset", number_of_item(items.offset, 0) + black * scale);
    set(items.scale, band, "SCALE", "scale", scale / factor);
  }
  if (!bands.empty()) tags.set_text(TIFFTAG_GDAL_METADATA, spell_xml(document));
}

}  // namespace sigmill
