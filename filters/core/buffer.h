// Uninitialised memory that starts on a cache line, for samples and scratch.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

namespace sigmill {

/// The widest vector, and a cache line.
inline constexpr std::size_t kAlignment = 64;

constexpr std::size_t divide_up(std::size_t value, std::size_t divisor) { return (value + divisor - 1) / divisor; }
constexpr std::size_t round_up(std::size_t value, std::size_t multiple) {
  return divide_up(value, multiple) * multiple;
}

/// Rounds towards minus infinity; `divisor` is positive.
constexpr std::int64_t divide_down(std::int64_t value, std::int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

/// Room for `values` in an odd number of cache lines. Rows that lie so far apart spread over the cache's sets.
template <class T>
constexpr std::size_t odd_lines(std::size_t values) {
  constexpr std::size_t kLine = kAlignment / sizeof(T);
  return (divide_up(values, kLine) | 1) * kLine;
}

/// An owned array whose elements start with no value. It converts to std::span.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  explicit Buffer(std::size_t size) : size_(size) {
    if (size > (std::numeric_limits<std::ptrdiff_t>::max() - kAlignment) / sizeof(T)) throw std::bad_alloc();
    // Aligning by hand lets malloc hand a freed block out again; glibc's aligned allocation fragments the heap.
    std::size_t space = size * sizeof(T) + kAlignment - 1;
    block_ = std::make_unique_for_overwrite<std::byte[]>(space);
    void* start = block_.get();
    data_ = static_cast<T*>(std::align(kAlignment, size * sizeof(T), start, space));
  }
  Buffer(std::size_t size, T value) : Buffer(size) { std::uninitialized_fill_n(data_, size, value); }

  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    block_ = std::move(other.block_);
    data_ = std::exchange(other.data_, nullptr);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }

  /// Forgets the elements from `size` on, and keeps their memory.
  void shrink(std::size_t size) { size_ = size < size_ ? size : size_; }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  T& operator[](std::size_t index) { return data_[index]; }
  const T& operator[](std::size_t index) const { return data_[index]; }
  std::span<T> span() { return {data_, size_}; }
  std::span<const T> span() const { return {data_, size_}; }

 private:
  std::unique_ptr<std::byte[]> block_;
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace sigmill
