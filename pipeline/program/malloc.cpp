// Sends the program's malloc and operator new, and so those of its libraries, to the counting heap.
//
// Only large requests ever fail. Few libraries check a small one, and without small blocks not even an error can be
// worded, so the process then ends at once, and cleanly.
#include <cstdlib>

// The sanitizers have heaps of their own, and only glibc promises that malloc can be replaced.
#if defined(__GLIBC__) && !defined(SIGMILL_SANITIZED)

#include <dlfcn.h>
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <new>
#include <utility>

#include "io/heap/heap.h"
#include "pipeline/cli/process.h"

namespace {

namespace heap = sigmill::heap;

template <class Function>
Function* next_definition(const char* name) {
  return reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
}

/// The first call comes before there is a second thread. Going through the next definitions keeps a preloaded
/// allocator or profiler at work. False for the calls of dlsym itself, which it survives.
[[gnu::cold]] bool start_heap() {
  static constinit bool starting = false;
  if (std::exchange(starting, true)) return false;
  heap::start({next_definition<void*(std::size_t)>("malloc"),
               next_definition<void*(std::size_t, std::size_t)>("calloc"), next_definition<void(void*)>("free")});
  // Each thread's arena would else keep its own highest use for good.
  ::mallopt(M_MMAP_THRESHOLD, heap::kLargeBytes + 1024);
  ::mallopt(M_TRIM_THRESHOLD, 16 << 20);
  return true;
}

constinit bool heap_started = false;

void* allocate_or_end(const heap::Request& request) {
  if (!heap_started) heap_started = start_heap();
  if (!heap_started) return nullptr;
  if (void* memory = heap::allocate(request)) return memory;
  if (!request.refusable) sigmill::end_for_lack_of_memory();
  errno = ENOMEM;
  return nullptr;
}

void* allocate_for_c(std::size_t bytes, std::size_t alignment = 1, bool zeroed = false) {
  return allocate_or_end({bytes, std::bit_ceil(alignment), zeroed, bytes >= heap::least_checked_bytes()});
}

void* allocate_for_new(std::size_t bytes, std::align_val_t alignment = std::align_val_t{1}) {
  return allocate_or_end({bytes, static_cast<std::size_t>(alignment), false, bytes >= heap::kLargeBytes});
}

void* or_throw(void* memory) { return memory != nullptr ? memory : throw std::bad_alloc(); }

}  // namespace

#pragma GCC visibility push(default)
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's own names are reserved.
extern "C" {

void* malloc(std::size_t bytes) noexcept { return allocate_for_c(bytes); }
void free(void* memory) noexcept { heap::release(memory); }

void* calloc(std::size_t count, std::size_t size) noexcept {
  std::size_t bytes = 0;
  return allocate_for_c(__builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes, 1, true);
}

void* realloc(void* memory, std::size_t bytes) noexcept {
  const std::size_t held = heap::usable_size(memory);
  if (memory != nullptr && bytes <= held && bytes > held / 2) return memory;
  void* moved = nullptr;
  if (memory == nullptr || bytes > 0) {
    // Room to spare keeps many small steps of growth linear.
    moved = allocate_for_c(bytes > held ? std::max(bytes, held + held / 8) : bytes);
    if (moved == nullptr || memory == nullptr) return moved;
    std::memcpy(moved, memory, std::min(bytes, held));
  }
  heap::release(memory);
  return moved;
}

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept { return allocate_for_c(bytes, alignment); }
void* memalign(std::size_t alignment, std::size_t bytes) noexcept { return allocate_for_c(bytes, alignment); }
void* valloc(std::size_t bytes) noexcept { return allocate_for_c(bytes, ::getpagesize()); }
void* pvalloc(std::size_t bytes) noexcept { return valloc(bytes + (-bytes & (::getpagesize() - 1))); }
std::size_t malloc_usable_size(void* memory) noexcept { return heap::usable_size(memory); }

int posix_memalign(void** memory, std::size_t alignment, std::size_t bytes) noexcept {
  if (!std::has_single_bit(alignment) || alignment < sizeof(void*)) return EINVAL;
  void* allocated = allocate_for_c(bytes, alignment);
  if (allocated == nullptr) return ENOMEM;
  *memory = allocated;
  return 0;
}

}  // extern "C"

// All forms, since a preloaded allocator would supply those that are missing.
using std::align_val_t;
using std::nothrow_t;
using std::size_t;
void* operator new(size_t n) { return or_throw(allocate_for_new(n)); }
void* operator new[](size_t n) { return or_throw(allocate_for_new(n)); }
void* operator new(size_t n, align_val_t a) { return or_throw(allocate_for_new(n, a)); }
void* operator new[](size_t n, align_val_t a) { return or_throw(allocate_for_new(n, a)); }
void* operator new(size_t n, const nothrow_t&) noexcept { return allocate_for_new(n); }
void* operator new[](size_t n, const nothrow_t&) noexcept { return allocate_for_new(n); }
void* operator new(size_t n, align_val_t a, const nothrow_t&) noexcept { return allocate_for_new(n, a); }
void* operator new[](size_t n, align_val_t a, const nothrow_t&) noexcept { return allocate_for_new(n, a); }
void operator delete(void* p) noexcept { heap::release(p); }
void operator delete[](void* p) noexcept { heap::release(p); }
void operator delete(void* p, size_t) noexcept { heap::release(p); }
void operator delete[](void* p, size_t) noexcept { heap::release(p); }
void operator delete(void* p, align_val_t) noexcept { heap::release(p); }
void operator delete[](void* p, align_val_t) noexcept { heap::release(p); }
void operator delete(void* p, size_t, align_val_t) noexcept { heap::release(p); }
void operator delete[](void* p, size_t, align_val_t) noexcept { heap::release(p); }
void operator delete(void* p, const nothrow_t&) noexcept { heap::release(p); }
void operator delete[](void* p, const nothrow_t&) noexcept { heap::release(p); }
void operator delete(void* p, align_val_t, const nothrow_t&) noexcept { heap::release(p); }
void operator delete[](void* p, align_val_t, const nothrow_t&) noexcept { heap::release(p); }
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
#pragma GCC visibility pop

#endif
