// Giving up the GIL, and taking it back in a way that is safe while Python shuts down.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

namespace sigmill::python {

/// Once Python is shutting down, it ends a daemon thread that asks for the GIL, by unwinding its stack. Destructors
/// would then touch Python's objects, so the thread waits here for the end of the process. It needs a frame of its own,
/// since unwinding into a destructor aborts.
[[gnu::noinline]] inline void restore_thread(PyThreadState* thread) {
  struct Halt {
    bool unwinding = true;
    ~Halt() {
      while (unwinding) ::pause();
    }
  } halt;
  PyEval_RestoreThread(thread);
  halt.unwinding = false;
}

/// In place of nanobind's gil_scoped_release, which aborts the process in that case.
class ReleasedGil {
 public:
  ReleasedGil() = default;
  ~ReleasedGil() { restore_thread(thread_); }
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;

 private:
  PyThreadState* thread_ = PyEval_SaveThread();
};

}  // namespace sigmill::python
