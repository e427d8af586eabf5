// An unsigned number of up to eight bytes, as a file holds it.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

namespace sigmill {

inline std::uint64_t stored_number(std::string_view bytes, bool big_endian) {
  std::uint64_t value = 0;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    value = value << 8 | static_cast<unsigned char>(bytes[big_endian ? index : bytes.size() - 1 - index]);
  }
  return value;
}

inline std::string little_endian_bytes(std::uint64_t value, std::size_t size) {
  static_assert(std::endian::native == std::endian::little);
  return {reinterpret_cast<const char*>(&value), size};
}

}  // namespace sigmill
