#include "pipeline/cli/process.h"

#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "pipeline/cli/commands.h"
#include "pipeline/job/staged_file.h"

namespace sigmill {

void prepare_process() {
#ifdef __GLIBC__
  // Chunks come and go all the time. By default glibc hands each back to the kernel, and then pays a page fault for
  // every 4 KiB of the next.
  ::mallopt(M_MMAP_THRESHOLD, 32 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif

  // These two would end the process before it has removed its unfinished files. Ignored, they come back as errors.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  sigset_t stops;
  sigemptyset(&stops);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    ::sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&stops, signal);  // As under nohup.
  }
  ::pthread_sigmask(SIG_BLOCK, &stops, nullptr);
  std::thread([stops] {
    int signal = 0;
    ::sigwait(&stops, &signal);
    abandon_staged_files();
    ::_exit(kInterrupted);
  }).detach();
}

void end_on_closed_pipe() {
  std::signal(SIGPIPE, SIG_DFL);
  std::raise(SIGPIPE);
  ::_exit(kFailure);
}

}  // namespace sigmill
