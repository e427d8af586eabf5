#include "pipeline/cli/console.h"

#include <cstdio>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "pipeline/job/outputs/staged_file.h"

namespace sigmill {

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const std::size_t count = length > 0 && !is_control(text.substr(0, length)) ? length : 0;
    safe += count > 0 ? text.substr(0, count) : fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    text.remove_prefix(std::max<std::size_t>(count, 1));
  }
  return safe;
}

void print_result(std::string_view text) { StagedFile("-", false).file().write(text); }

void print_message(Severity severity, std::string_view line) {
  const std::string text =
      fmt::format("sigmill: {}{}\n", severity == Severity::error ? "error: " : "", printable(line));
  std::fputs(text.c_str(), stderr);
}

Severity least_severity(const Settings& run) {
  return run.flag("quiet") ? Severity::error : run.flag("verbose") ? Severity::detail : Severity::notice;
}

Log console_log(const Settings& run) {
  return [least = least_severity(run)](Severity severity, const std::string& line) {
    if (severity <= least) print_message(severity, line);
  };
}

}  // namespace sigmill
