// A GeoTIFF's place on Earth and GDAL's items on its bands: read as axes, and kept true of what stages and writers
// make of its pixels.
#pragma once

#include "io/image/metadata/grid_change.h"
#include "io/image/metadata/tiff_directory.h"

namespace sigmill {

/// Sets the axes of a map whose rows and columns run along its coordinates. A turned or warped one keeps those it has.
void read_map_axes(const TiffDirectory& tags, StoredGrid& grid);

/// Every pixel keeps its place.
void move_map_position(TiffDirectory& tags, const GridChange& change);

void drop_map_position(TiffDirectory& tags);

/// Leaves GDAL's items on those bands that `bands` lists, under their new numbers.
void pick_gdal_bands(TiffDirectory& tags, std::span<const std::size_t> bands);

/// Whether GDAL's items give some band a scale, an offset or a unit, from its stored values to physical ones.
bool has_gdal_scale(const TiffDirectory& tags);

/// Makes the physical values those that the stages would have made of the input's; see Layout::offset_gain. Without a
/// gain, the scales, offsets and units are dropped.
void carry_gdal_bands(TiffDirectory& tags, std::optional<double> offset_gain);

/// Keeps the physical values of bands that have a scale, an offset or a unit, when `black` is taken from the stored
/// ones and the rest is multiplied by `factor`.
void rescale_gdal_bands(TiffDirectory& tags, double black, double factor);

}  // namespace sigmill
