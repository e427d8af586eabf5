// For LD_PRELOAD: makes malloc and calloc fail at a chosen call.
//
// FAIL_FROM_BYTES  only requests of at least this size are numbered, from 1
// FAIL_AT          the one that fails, with the same thread's next, which is the program's second try
// FAIL_FOR_GOOD    if 1, so do all later ones
// FAIL_TALLY       a file that gets the number of requests when the program ends
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

// NOLINTBEGIN(bugprone-reserved-identifier): the names are glibc's.
extern "C" void* __libc_malloc(std::size_t bytes);
extern "C" void* __libc_calloc(std::size_t count, std::size_t size);
// NOLINTEND(bugprone-reserved-identifier)

namespace {

std::atomic<unsigned long> requests = 0;
[[gnu::tls_model("initial-exec")]] thread_local bool fails_next = false;

unsigned long setting(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::strtoul(text, nullptr, 10) : 0;
}

bool fails(std::size_t bytes) {
  static const unsigned long from_bytes = setting("FAIL_FROM_BYTES");
  static const unsigned long at = setting("FAIL_AT");
  static const bool for_good = setting("FAIL_FOR_GOOD") == 1;
  if (bytes < from_bytes) return false;
  const unsigned long number = ++requests;
  if (!std::exchange(fails_next, number == at) && number != at && !(for_good && number > at)) return false;
  errno = ENOMEM;
  return true;
}

[[gnu::destructor]] void write_tally() {
  const char* path = std::getenv("FAIL_TALLY");
  if (std::FILE* file = path != nullptr ? std::fopen(path, "w") : nullptr) {
    std::fprintf(file, "%lu\n", requests.load());
    std::fclose(file);
  }
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's own names are reserved.
extern "C" void* malloc(std::size_t bytes) noexcept { return fails(bytes) ? nullptr : __libc_malloc(bytes); }
extern "C" void* calloc(std::size_t count, std::size_t size) noexcept {
  return fails(count * size) ? nullptr : __libc_calloc(count, size);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
