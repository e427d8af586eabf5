// A heap that counts what it hands out, and refuses large blocks that would take the process past a limit.
//
// It serves a program that sends malloc and operator new here, as pipeline/program/malloc.cpp does, and so counts
// every library's memory too. In any other process nothing reaches it, and its scopes have no effect.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace sigmill {

/// How far the resident size of the process may lie above a limit: for its code, its stacks and small buffers.
inline constexpr std::uint64_t kResidentAllowanceBytes = std::uint64_t{18} << 20;

/// The limit for one piece of work, and what that work was denied. Libraries may hide or misreport a failed
/// allocation, so its owner looks here.
struct HeapAccount {
  std::uint64_t limit_bytes = UINT64_MAX;        ///< For the whole process, when this work allocates.
  std::atomic<std::uint64_t> wanted_bytes = 0;   ///< Once the limit was in the way: one that would not have been.
  std::atomic<std::uint64_t> refused_bytes = 0;  ///< The size of that request.
  std::atomic<bool> exhausted = false;           ///< The system had no more to give.

  bool fell_short() const { return wanted_bytes > 0 || exhausted; }
  void forgive() {
    wanted_bytes = refused_bytes = 0;
    exhausted = false;
  }
};

/// While it lives, what this thread allocates answers to `account`. With null, as outside any scope, memory is counted
/// and never refused.
class HeapScope {
 public:
  explicit HeapScope(HeapAccount* account);
  ~HeapScope();
  HeapScope(const HeapScope&) = delete;
  HeapScope& operator=(const HeapScope&) = delete;

 private:
  HeapAccount* outer_;
};

/// While it lives, this thread calls only C libraries that check every allocation. So their pages and code blocks,
/// which are small and many, may be refused too.
class CheckedAllocations {
 public:
  CheckedAllocations();
  ~CheckedAllocations();
  CheckedAllocations(const CheckedAllocations&) = delete;
  CheckedAllocations& operator=(const CheckedAllocations&) = delete;
};

/// Counts `bytes` of code while it is loaded, until the resident size shows them. Throws std::bad_alloc if they do not
/// fit. Meanwhile this thread is refused nothing, since a library's initialisers cannot fail.
class RoomForCode {
 public:
  explicit RoomForCode(std::size_t bytes);
  ~RoomForCode();
  RoomForCode(const RoomForCode&) = delete;
  RoomForCode& operator=(const RoomForCode&) = delete;

 private:
  std::size_t bytes_;
  HeapScope unlimited_{nullptr};
};

namespace heap {

/// The allocator underneath. It should give blocks from kLargeBytes up straight back to the kernel.
struct System {
  void* (*allocate)(std::size_t bytes);
  void* (*allocate_zeroed)(std::size_t count, std::size_t bytes);
  void (*release)(void* block);
};
inline constexpr std::size_t kLargeBytes = std::size_t{64} << 10;

/// Call it before all else.
void start(const System& system);
bool is_counting();

struct Request {
  std::size_t bytes = 0;
  std::size_t alignment = alignof(std::max_align_t);
  bool zeroed = false;
  bool refusable = false;  ///< Its caller copes with null. Else it is granted past the limit, and the account is told.
};

/// The smallest request of C code that is refusable. Some libraries, such as libvorbis, check none, but make no such
/// one.
std::size_t least_checked_bytes();

/// Null if it is refused, or if the system has no more.
void* allocate(const Request& request);
void release(void* memory);
std::size_t usable_size(const void* memory);

}  // namespace heap
}  // namespace sigmill
