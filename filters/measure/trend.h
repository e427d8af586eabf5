// Kendall's tau-b of values against their order in time. Its discordant pairs are the inversions, which a merge sort
// counts in O(n log n) (Knight 1966). Runs that fit are sorted in memory, and merged in the caller's store.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace sigmill {

/// Bytes at any offset. Only what was written is read, and no more than twice the values' size is used.
struct ByteStore {
  std::function<void(std::uint64_t offset, std::span<const std::byte>)> write;
  std::function<void(std::uint64_t offset, std::span<std::byte>)> read;
};

template <class T>
class Trend {
 public:
  /// It holds three times `run` values, and leaves the store alone unless it is given more than `run`.
  Trend(std::size_t run, const ByteStore& store) : run_(run), store_(store) {}

  /// The next values, without NaN.
  void add(std::span<const T> values);

  /// From −1 to 1, or NaN unless two values differ. Call it once.
  double finish();

 private:
  void sort_run();
  void store_run();
  void merge_stored(std::uint64_t from, std::uint64_t to, std::uint64_t left, std::uint64_t right);
  void count_ties(std::span<const T> sorted);

  std::size_t run_;
  const ByteStore& store_;
  std::vector<T> values_;
  std::vector<T> spare_;
  std::uint64_t stored_ = 0;
  long double inversions_ = 0;  // Exact up to 2^64, and past that still close.
  long double tied_pairs_ = 0;
  T last_ = 0;
  std::uint64_t equal_to_last_ = 0;
};

}  // namespace sigmill
