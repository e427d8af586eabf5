// The two ways in which a caller's thread gets its turns while the work goes on.
#pragma once

#include <sigmill/pipeline.h>

#include <chrono>
#include <thread>

namespace sigmill {

/// For work in which the caller's thread takes part, in small pieces.
class Poller {
 public:
  explicit Poller(const Monitor& monitor) : monitor_(monitor) {}

  /// From any thread, between pieces. Throws Stopped, or what the monitor's `poll` throws.
  void check();

 private:
  const Monitor& monitor_;
  const std::thread::id caller_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point polled_ = std::chrono::steady_clock::now();
};

/// For other work, which runs on a thread of its own if the monitor polls. It must heed the token that it is given.
void run_polling(const Monitor& monitor, const std::function<void(const std::stop_token&)>& work);

}  // namespace sigmill
