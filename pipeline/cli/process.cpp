#include "pipeline/cli/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <exception>
#include <system_error>
#include <thread>

#include "io/data/temporaries.h"
#include "pipeline/cli/commands.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {

namespace {

std::atomic<bool> offers_resume = false;

/// Not through stdio, whose lock a stopped thread may hold, and not at all to a pipe that is full.
void write_last_words(std::string_view text) {
  const std::string_view line = text.substr(::isatty(STDERR_FILENO) != 0 ? 0 : 1);
  pollfd errors{.fd = STDERR_FILENO, .events = POLLOUT};
  if (::poll(&errors, 1, 0) == 1) std::ignore = ::write(STDERR_FILENO, line.data(), line.size());
}

void end_on_signal(sigset_t stops) {
  int signal = 0;
  ::sigwait(&stops, &signal);
  abandon_temporaries();
  if (offers_resume) write_last_words("\nsigmill: interrupted; the same command with --resume goes on from here\n");
  ::_exit(kInterrupted);
}

/// An allocation may fail where no exception can pass: in a destructor, or in a library's own thread.
void end_cleanly_on_terminate() {
  static const std::terminate_handler usual = std::set_terminate([] {
    if (const auto error = std::current_exception(); error && is_a<std::bad_alloc>(error)) end_for_lack_of_memory();
    abandon_temporaries();
    usual();
  });
}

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
  end_cleanly_on_terminate();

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
  try {
    std::thread(end_on_signal, stops).detach();
  } catch (const std::system_error&) {
    // With no thread to spare, a signal ends the process as it ends any, and the next run removes the temporaries.
    ::pthread_sigmask(SIG_UNBLOCK, &stops, nullptr);
  }
}

void end_for_lack_of_memory() {
  abandon_temporaries();
  write_last_words("\nsigmill: error: the machine ran out of memory; lower --max-memory or -j\n");
  ::_exit(kFailure);
}

void end_on_closed_pipe() {
  std::signal(SIGPIPE, SIG_DFL);
  std::raise(SIGPIPE);
  ::_exit(kFailure);
}

}  // namespace sigmill
