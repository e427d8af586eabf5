// Journals: each line alone, and then a resume or a merge of a small batch whose journal they have replaced.
#include <fcntl.h>
#include <sys/stat.h>

#include <cstdlib>
#include <map>
#include <sstream>

#include "harness.h"
#include "pipeline/job/journal/journal_lines.h"
#include "pipeline/job/run/runner.h"

namespace sigmill::fuzz {
namespace {

namespace fs = std::filesystem;

std::string spelling_of(const JournalLine& line) {
  const auto spell = []<class Line>(const Line& known) -> std::string {
    if constexpr (std::is_same_v<Line, std::monostate>) {
      return "";
    } else {
      return spell_line(known);
    }
  };
  return std::visit(spell, line);
}

std::vector<JournalLine> lines_of(std::string_view journal) {
  std::vector<JournalLine> lines;
  std::istringstream stream{std::string(journal)};
  for (std::string text; std::getline(stream, text);) lines.push_back(parse_journal_line(text));
  return lines;
}

/// A journal holds modification times, and with these all zero it stays true from one process to the next.
void write_timeless(const fs::path& path, std::string_view bytes) {
  write_file(path, bytes);
  const timespec times[2] = {};
  expect(::utimensat(AT_FDCWD, path.c_str(), times, 0) == 0, "a file's time can be set");
}

/// Two series, each with an output of its own and rows in a shared table, that have been run as the only shard.
class FinishedShard {
 public:
  FinishedShard() {
    write_timeless("a.csv", "x\n1\n2\n");
    write_timeless("b.csv", "x\n3\n5\n");
    write_file("job.toml",
               "input = ['a.csv', 'b.csv']\nthreads = 1\nmax-memory = '256M'\n"
               "[[stage]]\nuse = 'convert'\noutput = 'out/'\n[[stage]]\nuse = 'stats'\noutput = 'out/stats.tsv'\n");
    job_ = read_job_file("job.toml");
    expect(run_with({{"shard", "1/1"}}).done == 2, "the batch runs");
    for (const fs::path& path : fs::directory_iterator("out")) files_[path] = InputFile(path).peek(kChunkBytes);
    for (const auto& [path, bytes] : files_) {
      if (path.extension() == ".journal") journal_ = path;
    }
    const std::string seed = timeless_journal();
    expect(continue_from(seed, {{"resume", "true"}}).recalled == 2, "the true journal is believed");
    if (const char* corpus = std::getenv("SIGMILL_FUZZ_SEEDS")) {
      for (const char choice : {'\0', '\1', '\2', '\3'}) {
        write_file(fs::path(corpus) / std::to_string(choice), std::string{choice, '\0'} + seed);
      }
    }
  }

  using Options = std::map<std::string, std::string>;

  Summary continue_from(std::string_view journal, const Options& options) const {
    fs::remove_all("out");
    for (const auto& [path, bytes] : files_) write_timeless(path, path == journal_ ? journal : bytes);
    return run_with(options);
  }

 private:
  std::string timeless_journal() const {
    std::string journal;
    for (JournalLine& line : lines_of(files_.at(journal_))) {
      if (auto* input = std::get_if<InputLine>(&line)) {
        for (InputResult::Written& file : input->result.files) file.stamp->modified_ns = 0;
      }
      journal += spelling_of(line);
    }
    return journal;
  }

  Summary run_with(const Options& options) const {
    Job job = job_;
    for (const auto& [name, value] : options) job.settings.set(name, value);
    const auto log = [](Severity, const std::string& line) {
      if (!line.empty()) expect_no_fault(line);
    };
    return run_job(job, {log, [](const Summary&) {}});
  }

  Job job_;
  std::map<fs::path, std::string> files_;
  fs::path journal_;
};

}  // namespace

void run(Choices choices, std::string_view bytes) {
  static const FinishedShard shard;
  bool stays_in_folder = true;
  for (const JournalLine& line : lines_of(bytes)) {
    const std::string spelt = spelling_of(line);
    if (std::holds_alternative<ColumnsLine>(line) || std::holds_alternative<InputLine>(line)) {
      expect(spelling_of(parse_journal_line(spelt)) == spelt, "a line comes back from its spelling");
    }
    const auto* input = std::get_if<InputLine>(&line);
    if (input == nullptr) continue;
    expect(key_of_line(spelt) == key_of_input(input->input), "a line is found by its input");
    for (const InputResult::Written& file : input->result.files) {
      stays_in_folder = stays_in_folder && file.path.native().find('/') == std::string::npos;
    }
  }
  const auto options = choices.one_of<FinishedShard::Options>({{},
                                                               {{"resume", "true"}},
                                                               {{"resume", "true"}, {"shard", "1/1"}},
                                                               {{"merge-shards", "1"}, {"report", "out/report.json"}}});
  if (options.empty() || !stays_in_folder) return;
  const Summary summary = shard.continue_from(bytes, options);
  expect(summary.done + summary.recalled + summary.failed + summary.skipped + summary.pending == 2,
         "each input is counted once");
}

}  // namespace sigmill::fuzz
