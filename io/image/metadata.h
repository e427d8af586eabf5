// What an image file says beside its pixels, in a form that any of the writers can take. Strings hold raw bytes.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/data/axes.h"

namespace sigmill {

/// Pixels per unit. Without a unit, only the pixels' shape is known.
struct Resolution {
  enum class Unit { none, inch, centimetre };
  double x = 1;
  double y = 1;
  Unit unit = Unit::none;
  bool operator==(const Resolution&) const = default;
};

/// An entry of a TIFF or EXIF directory.
struct TiffTag {
  std::uint16_t id = 0;
  std::uint16_t type = 0;
  std::string bytes;  ///< Its values, little-endian.
  bool operator==(const TiffTag&) const = default;
};

struct PngChunk {
  std::string name;
  std::string bytes;
};

/// The pixels that a page's tags describe. An output's axes are measured against these.
struct StoredGrid {
  Axis x;
  Axis y;
  std::size_t width = 0;  ///< 0 for a file that is no TIFF.
  std::int64_t height = 0;
};

/// What the description of a stack says of its axes.
struct StackAxes {
  PageAxes pages;
  Axis x;
  Axis y;
  Axis z;  ///< A file may state steps along z and t though its pages are plain.
  Axis t;
  std::vector<std::int64_t> unnamed_sizes;  ///< How plain pages divide, if it tells that and gives no names.
  std::int64_t significant_bits = 0;        ///< Of a sample, if OME states them.
  bool whole_ome_image = false;             ///< The pages are the planes of OME's only image, and all of them.
  std::string misfit;                       ///< Why the names that it gives do not fit the pages.

  Axis along(AxisName name) const { return name == AxisName::z ? z : name == AxisName::t ? t : Axis(); }
};

/// How ImageJ shows a grey image. It measures the stored values whatever this says.
struct DisplayTable {
  std::string colours;    ///< The bytes of a TIFF colour map of 256 entries, or empty.
  bool inverted = false;  ///< 0 is shown white.

  bool is_plain() const { return colours.empty() && !inverted; }
};

/// What a TIFF's first page says of the whole file. All pages share it, since any of them may be written first.
struct StackTags {
  std::string description;  ///< ImageJ's, OME's or tifffile's, or empty.
  std::vector<TiffTag> imagej_tags;
  std::int64_t pages = 1;
  std::size_t samples = 1;  ///< In a stored pixel.
  StackAxes axes;
  DisplayTable display;
  bool calibrated = false;  ///< ImageJ's calibration has turned the stored levels into floats.
};

/// The same, made for an output.
struct StackDescription {
  std::string text;
  std::vector<TiffTag> imagej_tags;
  std::optional<Resolution> resolution;  ///< For every page, if the text needs another than they have.
};

/// GDAL's way to mark missing pixels where every level is a value: a second image, in which they are 0.
enum class Masking { none, by_pixel, by_sample };

/// What a FITS file says of its image, without the cards that tell how that is stored.
struct FitsHeader {
  std::vector<std::string> cards;
  PageAxes axes;
  bool bottom_up = true;  ///< The first row is the lowest, as is usual.
};

struct ImageMetadata {
  std::string icc_profile;
  std::optional<Resolution> resolution;
  int orientation = 1;  ///< As in EXIF: 1 is upright, 6 must be turned clockwise.
  std::string exif;     ///< From its byte-order mark on.
  std::string xmp;
  std::string description;           ///< The page's own. That of a TIFF's stack is in `stack`.
  std::optional<double> no_data;     ///< The stored value that is NaN in memory.
  Masking masking = Masking::none;   ///< What its mask hides is NaN in memory too.
  std::optional<double> white;       ///< Of 16-bit samples whose file states fewer bits.
  bool min_is_white = false;         ///< Signed and float samples have no white to invert about, so they keep this.
  std::vector<TiffTag> tiff_tags;    ///< What only TIFF holds: GeoTIFF, GDAL, IPTC.
  std::vector<PngChunk> png_chunks;  ///< What only PNG holds: gamma, chromaticities, text.
  StoredGrid grid;
  std::shared_ptr<const StackTags> stack;  ///< Null for a file that is no TIFF.
  std::int64_t page = 0;                   ///< Its place in `stack`.
  std::shared_ptr<const FitsHeader> fits;  ///< Null for a file that is no FITS.
};

}  // namespace sigmill
