#include "io/heap/resident_size.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>

namespace sigmill::heap {

std::optional<ResidentSize> resident_size() {
  const int saved_errno = errno;
  std::array<char, 128> text{};
  const int file = ::open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  const ssize_t length = file < 0 ? 0 : ::read(file, text.data(), text.size() - 8);
  if (file >= 0) ::close(file);
  errno = saved_errno;
  if (length <= 0) return std::nullopt;

  std::array<std::int64_t, 3> pages{};  // Mapped, resident, and of those the files'.
  const char* next = text.data();
  for (std::int64_t& count : pages) next = std::from_chars(next, text.data() + text.size(), count).ptr + 1;
  const std::int64_t page_bytes = ::sysconf(_SC_PAGESIZE);
  return ResidentSize{pages[2] * page_bytes, (pages[1] - pages[2]) * page_bytes};
}

}  // namespace sigmill::heap
