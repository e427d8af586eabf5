// A GeoTIFF's place on Earth: read as axes, and kept true when stages move or resize its pixels.
#pragma once

#include "io/image/grid_change.h"
#include "io/image/tiff_directory.h"

namespace sigmill {

/// Sets the axes of a map whose rows and columns run along its coordinates. A turned or warped one keeps those it has.
void read_map_axes(const TiffDirectory& tags, StoredGrid& grid);

/// Every pixel keeps its place.
void move_map_position(TiffDirectory& tags, const GridChange& change);

void drop_map_position(TiffDirectory& tags);

/// Leaves GDAL's items on those bands that `bands` lists, under their new numbers.
void pick_gdal_bands(TiffDirectory& tags, std::span<const std::size_t> bands);

}  // namespace sigmill
