#include "pipeline/cli/process.h"

#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "pipeline/cli/commands.h"
#include "pipeline/job/outputs/staged_file.h"

namespace sigmill {

namespace {

std::atomic<bool> offers_resume = false;

}  // namespace

void offer_resume_on_interrupt() { offers_resume = true; }

void mend_inherited_state() {
  // Else an output would get the free number, and with it the messages. The stand-in fails as a closed stream does.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  std::signal(SIGCHLD, SIG_DFL);  // While it is ignored, no child's status can be had.
}

void prepare_process() {
#ifdef __GLIBC__
  // Chunks come and go all the time. By default glibc hands each back to the kernel, and then pays a page fault for
  // every 4 KiB of the next.
  ::mallopt(M_MMAP_THRESHOLD, 32 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif

  // Each input in flight holds all of its outputs open, and the usual soft limit is 1,024.
  if (rlimit files{}; ::getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    ::setrlimit(RLIMIT_NOFILE, &files);
  }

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
    if (offers_resume) {
      // Not through stdio, whose lock a stopped thread may hold, and not at all to a pipe that is full.
      const std::string_view text = "\nsigmill: interrupted; the same command with --resume goes on from here\n";
      const std::string_view line = text.substr(::isatty(STDERR_FILENO) != 0 ? 0 : 1);
      pollfd errors{.fd = STDERR_FILENO, .events = POLLOUT};
      if (::poll(&errors, 1, 0) == 1) std::ignore = ::write(STDERR_FILENO, line.data(), line.size());
    }
    ::_exit(kInterrupted);
  }).detach();
}

void end_on_closed_pipe() {
  std::signal(SIGPIPE, SIG_DFL);
  std::raise(SIGPIPE);
  ::_exit(kFailure);
}

}  // namespace sigmill
