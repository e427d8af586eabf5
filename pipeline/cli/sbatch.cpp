#include "pipeline/cli/sbatch.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <sstream>

#include "io/data/file.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr std::size_t kLongestRemarks = 4096;

std::string shell_word(const std::string& word) {
  constexpr std::string_view kHarmless = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:%@";
  if (!word.empty() && word.find_first_not_of(kHarmless) == std::string::npos) return word;
  const auto plain = [](unsigned char byte) { return byte >= ' ' && byte <= '~' && byte != '\''; };
  if (std::ranges::all_of(word, plain)) return "'" + word + "'";
  std::string text = "$'";
  for (const char byte : word) {
    text +=
        plain(byte) && byte != '\\' ? std::string(1, byte) : fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
  }
  return text + "'";
}

Descriptor file_holding(std::string_view text) {
  Descriptor file = make_scratch_file();
  OutputFile(Descriptor(::dup(file.number())), false).write(text);
  ::lseek(file.number(), 0, SEEK_SET);
  return file;
}

std::string on_one_line(Descriptor file) {
  ::lseek(file.number(), 0, SEEK_SET);
  std::istringstream lines{std::string(InputFile(std::move(file), "sbatch").peek(kLongestRemarks))};
  std::string text;
  for (std::string line; std::getline(lines, line);) {
    if (!line.empty()) text += (text.empty() ? "" : "; ") + line;
  }
  return text;
}

pid_t start_sbatch(std::vector<std::string> words, const Descriptor& in, const Descriptor& out, const Descriptor& err) {
  words.insert(words.begin(), "sbatch");
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_adddup2(&actions, in.number(), STDIN_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, out.number(), STDOUT_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, err.number(), STDERR_FILENO);
  pid_t child = 0;
  const int fault = ::posix_spawnp(&child, "sbatch", &actions, nullptr, pointers.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  if (fault == ENOENT) fail("sbatch is not on the PATH; submit from a machine of a Slurm cluster");
  errno = fault;
  if (fault != 0) fail_with_errno("start sbatch");
  return child;
}

/// Reads no further than the line's end, since with --wait the next byte may be hours away. False at the end.
bool read_sbatch_line(const Descriptor& pipe, std::string& line) {
  line.clear();
  for (char symbol = 0; symbol != '\n';) {
    const ssize_t count = ::read(pipe.number(), &symbol, 1);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return !line.empty();
    if (symbol != '\n') line += symbol;
  }
  return true;
}

/// Of "123" or "123;cluster". A site's wrapper may print other lines too, which give nothing.
std::string job_id_in(const std::string& line) {
  const std::string id = line.substr(0, line.find(';'));
  return id.find_first_not_of("0123456789") == std::string::npos ? id : "";
}

}  // namespace

std::string shell_words(const std::vector<std::string>& words) {
  std::vector<std::string> spelled(words.size());
  std::ranges::transform(words, spelled.begin(), shell_word);
  return fmt::format("{}", fmt::join(spelled, " "));
}

SbatchResult run_sbatch(const SbatchCall& call, const std::function<void(const std::string& job_id)>& accepted) {
  int ends[2];
  if (::pipe2(ends, O_CLOEXEC) != 0) fail_with_errno("make a pipe");
  const Descriptor answers(ends[0]);
  Descriptor theirs(ends[1]);
  Descriptor remarks = make_scratch_file();
  const pid_t child = start_sbatch(call.arguments, file_holding(call.script), theirs, remarks);
  theirs.close();

  SbatchResult result;
  for (std::string line; read_sbatch_line(answers, line);) {
    if (!result.job_id.empty()) continue;
    result.job_id = job_id_in(line);
    if (!result.job_id.empty()) accepted(result.job_id);
  }
  int status = 0;
  while (::waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail_with_errno("wait for sbatch");
  }
  result.status = WIFEXITED(status) ? WEXITSTATUS(status) : 1;
  result.remarks = on_one_line(std::move(remarks));
  if (result.job_id.empty()) {
    fail("sbatch {}{}{}", result.status != 0 ? "failed" : "gave no job id", result.remarks.empty() ? "" : ": ",
         result.remarks);
  }
  return result;
}

}  // namespace sigmill
