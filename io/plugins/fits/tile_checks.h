// CFITSIO trusts a compressed image: on a damaged one it divides by zero, writes past its buffers, or inflates for
// ever. These look first, and throw std::runtime_error.
#pragma once

#include <fitsio.h>

#include "io/fits/module.h"

namespace sigmill {

/// Before CFITSIO comes to the header that starts at this byte.
void check_tile_sizes(const FitsBytes& bytes, std::uint64_t header);

/// For one image.
class TileChecker {
 public:
  /// The tiles that hold whole rows of a plane, from the pixel `first` on. A failed read sets `status`.
  void check(fitsfile* file, std::span<const std::int64_t> first, std::int64_t rows, int& status);

 private:
  std::vector<bool> checked_;
};

}  // namespace sigmill
