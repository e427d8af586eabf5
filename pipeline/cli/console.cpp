#include "pipeline/cli/console.h"

#include <bit>
#include <cstdio>

#include "io/data/text.h"
#include "pipeline/job/staged_file.h"

namespace sigmill {
namespace {

/// The bytes of the printable character that `text` starts with, or 0.
std::size_t printable_bytes(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0x80) return byte(0) >= 0x20 && byte(0) != 0x7f ? 1 : 0;
  const std::size_t count = std::countl_one(byte(0));
  if (byte(0) < 0xc2 || byte(0) > 0xf4 || count > text.size()) return 0;
  for (std::size_t i = 1; i < count; ++i) {
    if ((byte(i) & 0xc0) != 0x80) return 0;
  }
  const bool control = byte(0) == 0xc2 && byte(1) < 0xa0;
  return control ? 0 : count;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t count = printable_bytes(text);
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
