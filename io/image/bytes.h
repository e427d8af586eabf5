// Numbers as the bytes that image files hold.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

#include "io/data/stored_number.h"

namespace sigmill {

static_assert(std::endian::native == std::endian::little, "TIFF tags and samples are written as they lie in memory");

template <class T>
T load_unaligned(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

inline std::uint32_t load_big_endian(const char* from) {
  return __builtin_bswap32(load_unaligned<std::uint32_t>(from));
}

inline std::string big_endian_bytes(std::uint32_t value) {
  return {char(value >> 24), char(value >> 16), char(value >> 8), char(value)};
}

}  // namespace sigmill
