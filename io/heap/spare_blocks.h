// Large blocks that were freed, kept for the next request of about their size: chunks come and go all the time, and a
// new block costs a page fault for every 4 KiB. It allocates nothing, and its owner locks it.
//
// A block goes back to the home of the thread that asked for it, whose core is the likeliest to have it cached.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#include "io/heap/heap.h"

namespace sigmill::heap {

class SpareBlocks {
 public:
  struct Block {
    Block* next = nullptr;
    std::size_t bytes = 0;
  };

  /// Most requests are a round number and a few bytes. With the system's own header, this fills one more page.
  static constexpr std::size_t kHeadroomBytes = 4096 - 32;

  /// Further threads share them.
  static constexpr std::size_t kHomes = 32;

  /// Larger ones are neither kept nor rounded, which would count much that is never touched.
  static constexpr std::size_t kLargestBytes = (std::size_t{32} << 20) + kHeadroomBytes;

  /// The size of the blocks that serve a request: one of 16 to each doubling.
  static constexpr std::size_t rounded(std::size_t bytes) {
    if (bytes > kLargestBytes) return bytes;
    const std::size_t body = std::max(bytes - kHeadroomBytes, kLargeBytes);
    const std::size_t step = std::bit_floor(body) / kSizesPerDoubling;
    return (body + step - 1) / step * step + kHeadroomBytes;
  }

  std::size_t bytes() const { return bytes_; }

  /// The requests so far that a shed block would have served.
  std::size_t regretted_bytes() const { return regretted_bytes_; }

  /// `bytes` is rounded.
  void keep(void* memory, std::size_t bytes, std::size_t home) {
    Shelf& shelf = shelves_[home * kShelvesPerHome + shelf_of(bytes)];
    shelf.top = new (memory) Block{shelf.top, bytes};
    shelf.filled_at = ++clock_;
    bytes_ += bytes;
  }

  /// The latest of that rounded size, or of one a little larger, from this home if it has one. Null if there is none.
  Block* take(std::size_t bytes, std::size_t home) {
    constexpr std::size_t kShelvesSearched = 5;
    const std::size_t first = shelf_of(bytes);
    for (std::size_t visit = 0; visit < kHomes; ++visit) {
      Shelf* shelves = &shelves_[(home + visit) % kHomes * kShelvesPerHome];
      for (std::size_t index = first; index < std::min(first + kShelvesSearched, kShelvesPerHome); ++index) {
        if (shelves[index].top != nullptr) return pop(shelves[index]);
      }
    }
    if (std::exchange(shelves_[home * kShelvesPerHome + first].was_shed, false)) regretted_bytes_ += bytes;
    return nullptr;
  }

  /// Takes out blocks of the sizes that were freed longest ago, until at most `bytes` are left, and lists them.
  Block* shed_down_to(std::size_t bytes) {
    Block* shed = nullptr;
    while (bytes_ > bytes) {
      Shelf& oldest = *std::ranges::min_element(
          shelves_, {}, [](const Shelf& shelf) { return shelf.top != nullptr ? shelf.filled_at : UINT64_MAX; });
      oldest.was_shed = true;
      Block* block = pop(oldest);
      block->next = shed;
      shed = block;
    }
    return shed;
  }

 private:
  struct Shelf {
    Block* top = nullptr;
    std::uint64_t filled_at = 0;
    bool was_shed = false;
  };

  static constexpr std::size_t kSizesPerDoubling = 16;
  static constexpr std::size_t kDoublings = std::bit_width(kLargestBytes / kLargeBytes);

  static constexpr std::size_t kShelvesPerHome = kDoublings * kSizesPerDoubling;

  static constexpr std::size_t shelf_of(std::size_t bytes) {
    const std::size_t body = bytes - kHeadroomBytes;
    const std::size_t doublings = std::bit_width(body / kLargeBytes) - 1;
    return doublings * kSizesPerDoubling + body / (std::bit_floor(body) / kSizesPerDoubling) - kSizesPerDoubling;
  }

  Block* pop(Shelf& shelf) {
    Block* block = shelf.top;
    shelf.top = block->next;
    bytes_ -= block->bytes;
    return block;
  }

  std::array<Shelf, kHomes * kShelvesPerHome> shelves_{};
  std::size_t bytes_ = 0;
  std::size_t regretted_bytes_ = 0;
  std::uint64_t clock_ = 0;
};

}  // namespace sigmill::heap
