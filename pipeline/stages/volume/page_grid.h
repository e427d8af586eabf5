// The pages of a file, seen as volumes.
#pragma once

#include "filters/volume/slab.h"
#include "pipeline/stages/pages.h"

namespace sigmill {

/// A page's number is (outer × depth + z) × inner + i.
struct PageGrid {
  /// With `deep` false, each page is a volume of its own.
  PageGrid(const Layout& input, bool deep);

  /// The pages of all inner volumes, for these planes.
  std::vector<std::int64_t> pages(std::int64_t outer_index, volume::Interval planes) const;

  /// A call for each outer volume.
  PageGroups whole_volumes() const;

  /// One volume's planes, from the items of a call.
  Spools planes_of(const Spools& items, std::int64_t inner_index) const;

  std::int64_t outer = 1;
  std::int64_t depth = 1;
  std::int64_t inner = 1;
};

}  // namespace sigmill
