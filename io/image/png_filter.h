// PNG's row filters, which turn bytes into small differences from their neighbours.
#pragma once

#include <cstddef>
#include <cstdint>

namespace sigmill {

/// Writes a filter's number and the `size` filtered bytes of `row` to `out`. Like libpng, it takes the filter whose
/// differences have the least sum of magnitudes. `pixel_bytes` zeros must come before `row` and before `above`.
void filter_png_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                    std::uint8_t* out);

/// The reverse, with no zeros needed before the rows. Returns whether the filter's number is known.
bool unfilter_png_row(const std::uint8_t* in, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                      std::uint8_t* row);

}  // namespace sigmill
