// Small pieces of wording that messages share.
#pragma once

#include <fmt/format.h>
#include <sigmill/filters/core.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace sigmill {

/// Throws an Error with a formatted message.
template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw Error(fmt::format(format, std::forward<Arguments>(arguments)...));
}

/// "1 frame", "2 frames".
inline std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// "512 bytes", "1.5 GiB".
inline std::string describe_bytes(double bytes) {
  if (bytes < 1024) return counted(static_cast<std::uint64_t>(bytes), "byte");
  std::string_view prefixes = "KMGTPE";
  for (bytes /= 1024; bytes >= 1024 && prefixes.size() > 1; bytes /= 1024) prefixes.remove_prefix(1);
  return fmt::format("{:.1f} {}iB", bytes, prefixes.front());
}

}  // namespace sigmill
