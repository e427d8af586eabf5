// What stands before the data of a .npy file: a Python dict of element type, order and shape (numpy.lib.format).
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/file.h"

namespace sigmill {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

struct NpyPreamble {
  char kind = 'f';  ///< b, i, u, f or c: bool, signed, unsigned, float or complex.
  std::size_t element_bytes = 4;
  bool big_endian = false;
  bool fortran_order = false;
  std::vector<std::uint64_t> shape;
};

/// Leaves the file at its data, and adds the bytes that it took to `offset`.
NpyPreamble read_npy_preamble(InputFile& file, std::uint64_t& offset);

/// For little-endian data. Its size does not depend on the shape, so it can be written again in place.
std::string spell_npy_preamble(const NpyPreamble& preamble);

/// As Python prints it: "(3,)", "(2, 3)".
std::string spell_shape(const std::vector<std::uint64_t>& shape);

}  // namespace sigmill
