#include "pipeline/cli/sbatch.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <sstream>

#include "io/data/file.h"
#include "io/data/text.h"
#include "pipeline/verify/compare/child_process.h"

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
  // sbatch takes these for --array and --wait, which each call decides for itself.
  for (const char* variable : {"SBATCH_ARRAY_INX", "SBATCH_WAIT"}) ::unsetenv(variable);
  Pipe answers;
  Descriptor remarks = make_scratch_file();
  std::vector<std::string> words = call.arguments;
  words.insert(words.begin(), "sbatch");
  const Descriptor script = file_holding(call.script);
  const pid_t child = start_child(std::move(words), {script.number(), answers.writing.number(), remarks.number()},
                                  "sbatch is not on the PATH; submit from a machine of a Slurm cluster");
  answers.writing.close();

  SbatchResult result;
  for (std::string line; read_sbatch_line(answers.reading, line);) {
    if (!result.job_id.empty()) continue;
    result.job_id = job_id_in(line);
    if (!result.job_id.empty()) accepted(result.job_id);
  }
  const int status = wait_for_child(child);
  result.status = WIFEXITED(status) ? WEXITSTATUS(status) : 1;
  result.remarks = on_one_line(std::move(remarks));
  if (result.job_id.empty()) {
    fail("sbatch {}{}{}", result.status != 0 ? "failed" : "gave no job id", result.remarks.empty() ? "" : ": ",
         result.remarks);
  }
  return result;
}

}  // namespace sigmill
