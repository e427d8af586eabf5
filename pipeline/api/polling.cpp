#include "pipeline/api/polling.h"

#include <future>

namespace sigmill {
namespace {

constexpr std::chrono::milliseconds kPollInterval{50};

}  // namespace

void Poller::check() {
  if (monitor_.stop.stop_requested()) throw Stopped();
  if (!monitor_.poll || std::this_thread::get_id() != caller_) return;
  if (std::chrono::steady_clock::now() - polled_ < kPollInterval) return;
  monitor_.poll();
  polled_ = std::chrono::steady_clock::now();
}

void run_polling(const Monitor& monitor, const std::function<void(const std::stop_token&)>& work) {
  if (!monitor.poll) return work(monitor.stop);
  std::packaged_task<void(const std::stop_token&)> task(work);
  std::future<void> outcome = task.get_future();
  std::jthread worker(std::ref(task));  // Should `poll` throw, this asks it to stop, and waits.
  const std::stop_callback forward(monitor.stop, [&] { worker.request_stop(); });
  while (outcome.wait_for(kPollInterval) != std::future_status::ready) monitor.poll();
  outcome.get();
}

}  // namespace sigmill
