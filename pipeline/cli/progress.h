// Shows how far a batch has come: a bar on a terminal, and now and then a plain line elsewhere.
#pragma once

#include <chrono>

#include "pipeline/job/run/runner.h"

namespace sigmill {

class Progress {
 public:
  explicit Progress(const Settings& run);
  ~Progress() { erase_bar(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Prints a message above the bar, if -q and -v allow it.
  void log(Severity severity, const std::string& line);
  void update(const Summary& summary);

  double seconds() const { return std::chrono::duration<double>(Clock::now() - started_).count(); }

 private:
  using Clock = std::chrono::steady_clock;

  void erase_bar();

  Severity least_;
  Clock::time_point started_ = Clock::now();
  double shown_at_ = 0;
  double working_since_ = 0;  // What was merely recalled at the start says nothing of the rate.
  std::string bar_;           // What the terminal's last line shows.
};

/// "120/500 files, 2 failed, 41.3 files/s, 9 s left", from the files that were worked on in `seconds`.
std::string describe_progress(const Summary& summary, double seconds);

}  // namespace sigmill
