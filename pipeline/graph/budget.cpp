#include "pipeline/graph/budget.h"

#include <vector>

#include "io/data/text.h"

namespace sigmill {

void Budget::expect(double bytes) const {
  if (bytes > static_cast<double>(total_)) throw Error(describe_excess(bytes));
}

std::string Budget::describe_excess(double bytes) const {
  return fmt::format("it needs at least {} of memory, and the limit is {}; raise --max-memory", describe_bytes(bytes),
                     describe_bytes(static_cast<double>(total_)));
}

void Budget::acquire(std::uint64_t bytes, std::function<void()> granted) {
  {
    const std::scoped_lock lock(mutex_);
    waiting_.push_back({bytes, std::move(granted)});
  }
  release(0);
}

bool Budget::try_resize(std::uint64_t held, std::uint64_t wanted) {
  if (wanted < held) release(held - wanted);
  if (wanted <= held) return true;
  const std::scoped_lock lock(mutex_);
  if (free_ < wanted - held) return false;
  free_ -= wanted - held;
  return true;
}

bool Budget::try_acquire(std::uint64_t bytes) {
  const std::scoped_lock lock(mutex_);
  if (!waiting_.empty() || free_ < total_ / 2 + bytes) return false;
  free_ -= bytes;
  return true;
}

void Budget::release(std::uint64_t bytes) {
  std::vector<Request> granted;
  {
    const std::scoped_lock lock(mutex_);
    for (free_ += bytes; !waiting_.empty() && waiting_.front().bytes <= free_; waiting_.pop_front()) {
      free_ -= waiting_.front().bytes;
      granted.push_back(std::move(waiting_.front()));
    }
  }
  for (const Request& request : granted) request.granted();
}

}  // namespace sigmill
