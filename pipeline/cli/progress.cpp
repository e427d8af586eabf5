#include "pipeline/cli/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>

#include "pipeline/cli/console.h"

namespace sigmill {
namespace {

constexpr double kSecondsBetweenBars = 0.1;
constexpr double kSecondsBetweenLines = 10;
constexpr std::size_t kLongestBar = 30;

/// 0 where a line cannot be drawn over.
std::size_t terminal_columns(const Summary& summary) {
  const char* kind = std::getenv("TERM");
  if (::isatty(STDERR_FILENO) == 0 || (kind != nullptr && std::string_view(kind) == "dumb")) return 0;
  if (summary.prints_results && ::isatty(STDOUT_FILENO) != 0) return 0;
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string describe_duration(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::ceil(seconds));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

}  // namespace

std::string describe_progress(const Summary& summary, double seconds) {
  const std::size_t ended = summary.total - summary.pending;
  std::string text = fmt::format("{}/{} files", ended, summary.total);
  if (summary.failed > 0) text += fmt::format(", {} failed", summary.failed);
  if (ended == summary.recalled || seconds <= 0) return text;
  const double rate = static_cast<double>(ended - summary.recalled) / seconds;
  return text + fmt::format(", {:.{}f} files/s, {} left", rate,
                            rate < 1     ? 2
                            : rate < 100 ? 1
                                         : 0,
                            describe_duration(static_cast<double>(summary.pending) / rate));
}

Progress::Progress(const Settings& run) : least_(least_severity(run)) {}

void Progress::erase_bar() {
  if (!std::exchange(bar_, "").empty()) std::fputs("\r\x1b[K", stderr);
}

void Progress::log(Severity severity, const std::string& line) {
  if (severity > least_) return;
  const std::string bar = bar_;
  erase_bar();
  print_message(severity, line);
  std::fputs((bar_ = bar).c_str(), stderr);
}

void Progress::update(const Summary& summary) {
  if (least_ == Severity::error || summary.total < 2) return;
  const double now = seconds();
  const std::size_t ended = summary.total - summary.pending;
  if (ended == summary.recalled) working_since_ = now;
  if (ended > 0 && now - shown_at_ < kSecondsBetweenBars) return;
  const std::size_t columns = terminal_columns(summary);
  if (columns == 0 && (now - shown_at_ < kSecondsBetweenLines || summary.pending == 0)) return;
  shown_at_ = now;
  const std::string text = describe_progress(summary, now - working_since_);
  if (columns == 0) return print_message(Severity::notice, text);

  const std::size_t width = std::min(kLongestBar, columns - std::min(columns, text.size() + 4));
  bar_ = fmt::format("[{:{}}] {}", std::string(width * ended / summary.total, '='), width, text).substr(0, columns - 1);
  std::fputs(("\r" + bar_ + "\x1b[K").c_str(), stderr);
}

}  // namespace sigmill
