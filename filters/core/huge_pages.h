// A hint for large, new memory that is about to be filled.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <span>

namespace sigmill {

/// Touching memory for the first time in pages of 4 KiB can cost more than the work that is done in it.
inline void prefer_huge_pages([[maybe_unused]] std::span<std::byte> memory) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kPageBytes = 4096;
  constexpr std::size_t kLeastBytes = std::size_t{4} << 20;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(memory.data()) % kPageBytes;
  if (memory.size() >= kLeastBytes) ::madvise(memory.data() - into_page, memory.size() + into_page, MADV_HUGEPAGE);
#endif
}

}  // namespace sigmill
