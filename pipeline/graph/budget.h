// One allowance of bytes for all the files in flight.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <string>

namespace sigmill {

/// Nothing here blocks a thread: a request that must wait leaves a callback.
class Budget {
 public:
  explicit Budget(std::uint64_t total) : total_(total), free_(total) {}

  std::uint64_t total() const { return total_; }

  /// Throws Error if `bytes` could never be granted.
  void expect(double bytes) const;
  std::string describe_excess(double bytes) const;

  /// Calls `granted` once `bytes`, at most total(), are free: first come, first served.
  void acquire(std::uint64_t bytes, std::function<void()> granted);

  /// Exchanges a share for one of another size, if that takes no waiting.
  bool try_resize(std::uint64_t held, std::uint64_t wanted);

  /// For memory that is welcome but not needed. It leaves half of the total to those who need it.
  bool try_acquire(std::uint64_t bytes);

  void release(std::uint64_t bytes);

 private:
  struct Request {
    std::uint64_t bytes;
    std::function<void()> granted;
  };

  const std::uint64_t total_;
  std::mutex mutex_;
  std::uint64_t free_;
  std::deque<Request> waiting_;
};

}  // namespace sigmill
