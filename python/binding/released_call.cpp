#include "released_call.h"

#include "gil.h"

namespace sigmill::python {

ReleasedCall::ReleasedCall(nb::handle on_turn) : on_turn_(on_turn) {
  monitor_.notice = [this](const std::string& line) { keep({"notice", {line}}); };
  monitor_.poll = [this] { poll(); };
  if (!on_turn_.is_valid()) return;
  monitor_.detail = [this](const std::string& line) { keep({"detail", {line}}); };
  monitor_.error = [this](const std::string& line) { keep({"error", {line}}); };
  monitor_.planned = [this](const std::string& input, std::vector<std::string> names) {
    names.insert(names.begin(), input);
    keep({"planned", std::move(names)});
  };
  monitor_.progress = [this](const Report& report) {
    const std::scoped_lock lock(mutex_);
    latest_ = report;
  };
}

void ReleasedCall::take_gil() {
  if (thread_ != nullptr) restore_thread(std::exchange(thread_, nullptr));
}

void ReleasedCall::keep(Message message) {
  const std::scoped_lock lock(mutex_);
  messages_.push_back(std::move(message));
}

void ReleasedCall::poll() {
  take_gil();
  // Also after an exception, since the work may take a while to stop.
  struct Release {
    PyThreadState*& thread;
    ~Release() { thread = PyEval_SaveThread(); }
  } const release{thread_};
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  if (on_turn_.is_valid()) {
    std::unique_lock lock(mutex_);
    const Report report = latest_;
    lock.unlock();
    on_turn_(counts_of(report), take_messages());
  }
}

nb::object ReleasedCall::take_messages() {
  std::unique_lock lock(mutex_);
  const std::vector<Message> messages = std::exchange(messages_, {});
  lock.unlock();
  if (messages.empty()) return nb::none();
  nb::list all;
  for (const Message& message : messages) {
    nb::list texts;
    for (const std::string& text : message.texts) texts.append(to_python(text));
    all.append(nb::make_tuple(message.kind, texts));
  }
  return all;
}

nb::tuple ReleasedCall::counts_of(const Report& report) {
  return nb::make_tuple(report.total(), report.done(), report.resumed(), report.failed(), report.skipped(),
                        report.pending());
}

}  // namespace sigmill::python
