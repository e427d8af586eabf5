// A call into the library without the GIL. Python is entered only from the calling thread: the library's messages wait
// here until that has its turn.
#pragma once

#include <mutex>

#include "arrays.h"

namespace sigmill::python {

class ReleasedCall {
 public:
  /// `on_turn`, if there is one, is given the counts and take_messages() now and then.
  explicit ReleasedCall(nb::handle on_turn = {});

  /// Runs `work` with the monitor to pass on. Ctrl-C ends it, with what Python's handler raises.
  template <class Work>
  auto operator()(Work work) {
    thread_ = PyEval_SaveThread();
    try {
      auto result = work(monitor_);
      take_gil();
      return result;
    } catch (...) {
      take_gil();
      throw;
    }
  }

  /// Tuples of a kind and its texts, or None.
  nb::object take_messages();

  static nb::tuple counts_of(const Report& report);

 private:
  struct Message {
    const char* kind;
    std::vector<std::string> texts;
  };

  void take_gil();
  void keep(Message message);
  void poll();

  nb::handle on_turn_;
  Monitor monitor_;
  PyThreadState* thread_ = nullptr;  // Null while we hold the GIL.
  std::mutex mutex_;
  std::vector<Message> messages_;
  Report latest_;
};

}  // namespace sigmill::python
