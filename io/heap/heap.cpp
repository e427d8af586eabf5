// Small blocks are the system's, and each thread reports their sum now and then. Large ones pass one lock, at which
// they are reused, counted or refused. What no count sees (code, stacks, holes between small blocks) is read off the
// resident size as the process nears its limit.
#include "io/heap/heap.h"

#include <malloc.h>

#include <cstring>
#include <memory>
#include <mutex>
#include <utility>

#include "io/heap/resident_size.h"
#include "io/heap/spare_blocks.h"

namespace sigmill {
namespace heap {
namespace {

constexpr std::int64_t kMebibyte = 1 << 20;

/// It lies just before the memory that is handed out.
struct alignas(std::max_align_t) Prefix {
  std::size_t block_bytes;
  std::uint32_t offset;  // Of that memory, in its block.
  std::uint32_t home;    // Of a large block.
};

constinit System underneath{};
constinit thread_local HeapAccount* current_account = nullptr;
constinit thread_local int checked_scopes = 0;
constinit thread_local std::int64_t unreported_bytes = 0;

std::uint32_t own_home() {
  static constinit std::atomic<std::uint32_t> threads = 0;
  static constinit thread_local std::uint32_t number = 0;
  if (number == 0) number = ++threads;
  return number % SpareBlocks::kHomes;
}

void give_back(SpareBlocks::Block* list) {
  while (list != nullptr) underneath.release(std::exchange(list, list->next));
}

class Ledger {
 public:
  /// A spare block for a rounded size, or null.
  SpareBlocks::Block* reuse(std::size_t bytes) {
    if (bytes > SpareBlocks::kLargestBytes) return nullptr;
    const std::scoped_lock lock(mutex_);
    SpareBlocks::Block* block = spare_.take(bytes, own_home());
    if (block != nullptr) live_ += static_cast<std::int64_t>(block->bytes);
    return block;
  }

  [[gnu::noinline]] void retire(void* block, std::size_t bytes, std::size_t home) {
    if (bytes > SpareBlocks::kLargestBytes) underneath.release(block);
    const std::scoped_lock lock(mutex_);
    live_ -= static_cast<std::int64_t>(bytes);
    if (bytes <= SpareBlocks::kLargestBytes) spare_.keep(block, bytes, home);
  }

  /// Counts new memory, unless it passes this thread's limit and is refusable.
  bool grow(std::int64_t bytes, bool refusable) {
    HeapAccount* account = current_account;
    const std::scoped_lock lock(mutex_);
    // Whatever the limit, spare blocks may raise the peak only a little, or as far as they have been missed.
    const std::int64_t missed = std::min<std::int64_t>(spare_.regretted_bytes(), 128 * kMebibyte);
    std::int64_t room = std::max(peak_, live_ + bytes);
    room += std::max(room / 8, 8 * kMebibyte) + missed - (live_ + bytes);
    if (account != nullptr && account->limit_bytes < std::uint64_t{1} << 60) {
      const std::int64_t left = left_after(bytes, static_cast<std::int64_t>(account->limit_bytes));
      room = std::min(room, left);
      if (left < 0) {
        account->refused_bytes = bytes;
        account->wanted_bytes = account->limit_bytes - left;
        if (refusable) return false;
      }
    }
    give_back(spare_.shed_down_to(std::max<std::int64_t>(room, 0)));
    peak_ = std::max(peak_, live_ += bytes);
    return true;
  }

  [[gnu::noinline]] void shrink(std::int64_t bytes) {
    const std::scoped_lock lock(mutex_);
    live_ -= bytes;
  }

  void drop_spares() {
    const std::scoped_lock lock(mutex_);
    give_back(spare_.shed_down_to(0));
  }

  void replace_by_measure(std::int64_t bytes) {
    const std::scoped_lock lock(mutex_);
    peak_ = live_ -= bytes;
    unseen_ = std::max(unseen_, measure_unseen());
  }

 private:
  std::int64_t left_after(std::int64_t bytes, std::int64_t limit) {
    constexpr std::int64_t kNearBytes = 256 * kMebibyte;
    const auto left = [&] { return limit + std::int64_t{kResidentAllowanceBytes} - unseen_ - live_ - bytes; };
    const bool near = left() - static_cast<std::int64_t>(spare_.bytes()) < kNearBytes + limit / 8;
#ifdef __GLIBC__
    // What an arena keeps at its top cannot be taken back later.
    if (near && !std::exchange(was_near_, true))
      ::mallopt(M_TRIM_THRESHOLD, static_cast<int>(std::clamp(limit / 256, kMebibyte / 2, 16 * kMebibyte)));
#endif
    unmeasured_ += bytes;
    if (unmeasured_ >= (near ? kMebibyte : kNearBytes / 4)) {
      // Memory that is counted and not yet touched hides as much that is unseen, so the highest reading stands.
      unseen_ = std::max(unseen_, measure_unseen());
    }
    if (left() < 0 && left() + unseen_ >= 0) {
      give_back(spare_.shed_down_to(0));
#ifdef __GLIBC__
      ::malloc_trim(0);
#endif
      unseen_ = measure_unseen();
    }
    return left();
  }

  std::int64_t measure_unseen() {
    unmeasured_ = 0;
    const std::optional<ResidentSize> resident = resident_size();
    if (!resident) return unseen_;
    const std::int64_t counted = live_ + static_cast<std::int64_t>(spare_.bytes());
    return resident->file_bytes + std::max<std::int64_t>(resident->anonymous_bytes - counted, 0);
  }

  std::mutex mutex_;
  SpareBlocks spare_;
  std::int64_t live_ = 0;
  std::int64_t peak_ = 0;
  std::int64_t unseen_ = 10 * kMebibyte;  // What the program takes to start, until it is measured.
  std::int64_t unmeasured_ = 0;
  bool was_near_ = false;
};

constinit Ledger ledger;

inline void count_small(std::int64_t bytes) {
  constexpr std::int64_t kReportBytes = 64 << 10;
  unreported_bytes += bytes;
  if (unreported_bytes > kReportBytes) ledger.grow(std::exchange(unreported_bytes, 0), false);
  if (unreported_bytes < -kReportBytes) ledger.shrink(-std::exchange(unreported_bytes, 0));
}

void* ask_system(std::size_t bytes, bool zeroed) {
  return zeroed ? underneath.allocate_zeroed(1, bytes) : underneath.allocate(bytes);
}

[[gnu::cold]] void* ask_again(std::size_t bytes, bool zeroed) {
  ledger.drop_spares();
  return ask_system(bytes, zeroed);
}

inline void* from_system(std::size_t bytes, bool zeroed) {
  void* block = ask_system(bytes, zeroed);
  return block != nullptr ? block : ask_again(bytes, zeroed);
}

void* report_exhaustion() {
  if (current_account != nullptr) current_account->exhausted = true;
  return nullptr;
}

void* hand_out(void* block, std::size_t block_bytes, std::size_t alignment, std::size_t skipped = 0,
               std::uint32_t home = 0) {
  const auto start = reinterpret_cast<std::uintptr_t>(block);
  const std::size_t offset = ((start + skipped + sizeof(Prefix) + alignment - 1) & ~(alignment - 1)) - start;
  std::byte* memory = static_cast<std::byte*>(block) + offset;
  new (memory - sizeof(Prefix)) Prefix{block_bytes, static_cast<std::uint32_t>(offset), home};
  return memory;
}

/// Large blocks all start at the same place in a page. Arrays that do so compete for the cache's sets, and a CPU takes
/// their loads to depend on their stores. So each starts at another place, as far as its block has room.
void* hand_out_large(void* block, std::size_t block_bytes, const Request& request) {
  constexpr std::size_t kLineBytes = 64;
  constexpr std::size_t kLinesInPage = 64;
  constexpr std::size_t kStepLines = 25;  // Near the golden section, so that any few in a row lie far apart.
  static constinit thread_local std::size_t turn = 0;
  const std::size_t room = block_bytes - request.bytes - std::max(request.alignment, sizeof(Prefix));
  const std::size_t lines = ++turn * kStepLines % kLinesInPage % (room / kLineBytes + 1);
  return hand_out(block, block_bytes, request.alignment, lines * kLineBytes, own_home());
}

[[gnu::noinline]] void* allocate_large(const Request& request, std::size_t bytes) {
  if (SpareBlocks::Block* spare = ledger.reuse(bytes)) {
    void* memory = hand_out_large(spare, spare->bytes, request);
    return request.zeroed ? std::memset(memory, 0, request.bytes) : memory;
  }
  if (!ledger.grow(static_cast<std::int64_t>(bytes), request.refusable)) return nullptr;
  if (void* block = from_system(bytes, request.zeroed)) return hand_out_large(block, bytes, request);
  ledger.shrink(static_cast<std::int64_t>(bytes));
  return report_exhaustion();
}

const Prefix& prefix_of(const void* memory) { return static_cast<const Prefix*>(memory)[-1]; }

}  // namespace

void start(const System& system) { underneath = system; }

bool is_counting() { return underneath.allocate != nullptr; }

std::size_t least_checked_bytes() { return checked_scopes > 0 ? 4096 : kMebibyte; }

void* allocate(const Request& request) {
  constexpr std::size_t kImpossibleBytes = std::size_t{1} << 56;
  if (request.bytes >= kImpossibleBytes || request.alignment > UINT32_MAX) return report_exhaustion();
  const std::size_t bytes = request.bytes + std::max(request.alignment, sizeof(Prefix));
  if (bytes >= kLargeBytes) return allocate_large(request, SpareBlocks::rounded(bytes));
  if (request.refusable && current_account != nullptr && current_account->fell_short()) return nullptr;
  void* block = from_system(bytes, request.zeroed);
  if (block == nullptr) return report_exhaustion();
  count_small(static_cast<std::int64_t>(bytes));
  return hand_out(block, bytes, request.alignment);
}

void release(void* memory) {
  if (memory == nullptr) return;
  const auto [bytes, offset, home] = prefix_of(memory);
  void* block = static_cast<std::byte*>(memory) - offset;
  if (bytes >= kLargeBytes) return ledger.retire(block, bytes, home);
  underneath.release(block);
  count_small(-static_cast<std::int64_t>(bytes));
}

std::size_t usable_size(const void* memory) {
  return memory != nullptr ? prefix_of(memory).block_bytes - prefix_of(memory).offset : 0;
}

namespace {

std::size_t count_code(std::size_t bytes) {
  if (!is_counting()) return 0;
  if (!ledger.grow(static_cast<std::int64_t>(bytes), true)) throw std::bad_alloc();
  return bytes;
}

}  // namespace
}  // namespace heap

HeapScope::HeapScope(HeapAccount* account) : outer_(std::exchange(heap::current_account, account)) {}

HeapScope::~HeapScope() { heap::current_account = outer_; }

CheckedAllocations::CheckedAllocations() { ++heap::checked_scopes; }

CheckedAllocations::~CheckedAllocations() { --heap::checked_scopes; }

RoomForCode::RoomForCode(std::size_t bytes) : bytes_(heap::count_code(bytes)) {}

RoomForCode::~RoomForCode() {
  if (bytes_ > 0) heap::ledger.replace_by_measure(static_cast<std::int64_t>(bytes_));
}

}  // namespace sigmill
