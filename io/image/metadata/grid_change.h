// Where an output's pixels lie among those that were read, as their axes tell it.
#pragma once

#include "io/data/header.h"
#include "io/image/metadata.h"

namespace sigmill {

/// The middle of pixel i lies at `shift + i * stride`, counted in stored pixels from the middle of the first.
struct AxisChange {
  double shift = 0;
  double stride = 1;

  /// The same for coordinates that start at the first pixel's edge.
  AxisChange between_edges() const { return {shift + (1 - stride) / 2, stride}; }
  /// A stored coordinate as one of the output.
  double to_output(double stored) const { return (stored - shift) / stride; }
  bool operator==(const AxisChange&) const = default;
};

struct GridChange {
  AxisChange x;
  AxisChange y;

  bool moves_pixels() const { return x != AxisChange() || y != AxisChange(); }
};

GridChange grid_change(const StoredGrid& stored, const Layout& layout);

}  // namespace sigmill
