#include "io/heap/heap.h"

#include <cstdlib>
#include <cstring>
#include <span>
#include <thread>

#include "io/heap/resident_size.h"
#include "io/heap/spare_blocks.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

constexpr std::size_t kMiB = 1 << 20;
bool system_is_empty = false;

class Heap : public ::testing::Test {
 protected:
  Heap() {
    system_is_empty = false;
    heap::start(
        {[](std::size_t bytes) { return system_is_empty ? nullptr : std::malloc(bytes); }, std::calloc, std::free});
  }

  /// A limit that leaves about this much.
  static std::uint64_t limit_leaving(std::size_t bytes) {
    const heap::ResidentSize resident = heap::resident_size().value();
    return resident.file_bytes + resident.anonymous_bytes + bytes - kResidentAllowanceBytes;
  }
};

TEST_F(Heap, BlocksAreAlignedLargeEnoughAndApartOnAnyThread) {
  const auto churn = [](int seed) {
    std::mt19937_64 engine(seed);
    std::array<std::span<char>, 16> held{};
    for (int turn = 0; turn < 600; ++turn) {
      const std::size_t place = engine() % held.size();
      const auto mark = static_cast<char>(seed * 16 + place);
      ASSERT_EQ(std::ranges::count(held[place], mark), std::ssize(held[place]));
      heap::release(held[place].data());
      const heap::Request request{engine() % (2 << engine() % 19), std::size_t{1} << engine() % 13, turn % 3 == 0};
      auto* memory = static_cast<char*>(heap::allocate(request));
      ASSERT_EQ(reinterpret_cast<std::uintptr_t>(memory) % std::max<std::size_t>(request.alignment, 16), 0U);
      ASSERT_GE(heap::usable_size(memory), request.bytes);
      ASSERT_TRUE(!request.zeroed || std::all_of(memory, memory + request.bytes, std::logical_not()));
      std::ranges::fill(held[place] = {memory, heap::usable_size(memory)}, mark);
    }
    for (const std::span<char> block : held) heap::release(block.data());
  };
  const std::jthread other(churn, 1);
  churn(2);
}

TEST_F(Heap, SizesAreRoundedUpByAtMostASixteenthAndAPage) {
  for (std::size_t bytes = heap::kLargeBytes; bytes < 40 * kMiB; bytes += bytes / 97) {
    const std::size_t rounded = heap::SpareBlocks::rounded(bytes);
    ASSERT_GE(rounded, bytes);
    ASSERT_LE(rounded, bytes + bytes / 16 + 4096);
    ASSERT_EQ(heap::SpareBlocks::rounded(rounded), rounded);
  }
}

TEST_F(Heap, AFreedLargeBlockServesTheNextOfAboutItsSize) {
  void* first = heap::allocate({.bytes = 300'000});
  heap::release(first);
  system_is_empty = true;
  void* second = heap::allocate({.bytes = 280'000});
  // Its start is staggered within a page.
  EXPECT_LT(std::abs(reinterpret_cast<std::intptr_t>(second) - reinterpret_cast<std::intptr_t>(first)), 4096);
  heap::release(second);
}

TEST_F(Heap, TheLimitRefusesWhatIsRefusableAndTellsTheAccountOfTheRest) {
  HeapAccount account{.limit_bytes = limit_leaving(200 * kMiB)};
  const HeapScope scope(&account);
  const heap::Request large{.bytes = 120 * kMiB, .refusable = true};
  void* first = heap::allocate(large);
  ASSERT_NE(first, nullptr);
  std::memset(first, 1, large.bytes);
  EXPECT_FALSE(account.fell_short());
  EXPECT_EQ(heap::allocate(large), nullptr);
  EXPECT_GT(account.wanted_bytes, account.limit_bytes);

  account.forgive();
  void* overdraft = heap::allocate({.bytes = large.bytes});
  EXPECT_NE(overdraft, nullptr);
  EXPECT_TRUE(account.fell_short());
  heap::release(overdraft);
  heap::release(first);
  EXPECT_THROW(RoomForCode(1000 * kMiB), std::bad_alloc);
}

TEST_F(Heap, AnEmptySystemIsToldToTheAccount) {
  HeapAccount account;
  const HeapScope scope(&account);
  system_is_empty = true;
  EXPECT_EQ(heap::allocate({.bytes = 50 * kMiB}), nullptr);
  EXPECT_TRUE(account.exhausted);
  EXPECT_EQ(heap::allocate({.bytes = SIZE_MAX}), nullptr);
}

}  // namespace
}  // namespace sigmill::test
