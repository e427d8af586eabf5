// PNG's row filters, which turn bytes into small differences from their neighbours.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace sigmill {

/// Writes a filter's number and the `size` filtered bytes of `row` to `out`. Like libpng, it takes the filter whose
/// differences have the least sum of magnitudes. `pixel_bytes` zeros must come before `row` and before `above`.
void filter_png_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                    std::uint8_t* out);

/// The reverse, for many rows, with no zeros needed before them. It stops at an unknown filter's number, and returns
/// how many rows it made.
std::size_t unfilter_png_rows(std::span<const std::uint8_t> filtered, const std::uint8_t* above, std::size_t size,
                              std::size_t pixel_bytes, std::uint8_t* rows);

}  // namespace sigmill
