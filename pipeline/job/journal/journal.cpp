#include "pipeline/job/journal/journal.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {
namespace {

/// A file system without locks is taken to have no other run.
bool is_locked_by_another(const Descriptor& file) {
  struct flock lock{.l_type = F_WRLCK};
  return ::fcntl(file.number(), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

}  // namespace

bool Journal::is_in_use(const std::filesystem::path& path) {
  return is_locked_by_another(Descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC)));
}

Journal::Journal(const Batch& batch, const StartLine& start, bool afresh)
    : batch_(batch), start_(start), path_(batch.journal->journal(batch.shard)) {
  const std::filesystem::path folder = batch.journal->folder().empty() ? "." : batch.journal->folder();
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail("cannot make the folder {}: {}", folder.string(), error.message());
  Descriptor file(::open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (file.number() < 0) fail_with_errno(fmt::format("write to the folder {}, for its journal", folder.string()));

  struct flock lock{.l_type = F_RDLCK};
  ::fcntl(file.number(), F_OFD_SETLK, &lock);
  const bool alone = !is_locked_by_another(file);
  if (!alone && !batch.tables.empty()) {
    fail("another run is writing {}; let it end first", batch.table_path(0, batch.shard).string());
  }
  if (alone && afresh && ::ftruncate(file.number(), 0) == 0)
    std::filesystem::remove(batch.journal->rows(batch.shard), error);
  const off_t size = ::lseek(file.number(), 0, SEEK_END);
  char last = '\n';
  const bool torn = size > 0 && ::pread(file.number(), &last, 1, size - 1) == 1 && last != '\n';
  is_new_ = alone && size == 0;
  file_.emplace(std::move(file), false);
  try {
    append((torn ? "\n" : "") + spell_line(start));
  } catch (const Error&) {
    withdraw();
    throw;
  }
}

void Journal::append(const std::string& line) try { file_->write(line); } catch (const Error& error) {
  fail("{}: {}; mend that, and go on with --resume", path_.string(), error.what());
}

void Journal::record(std::size_t index, const InputResult& result) {
  const InputEntry& input = batch_.inputs.entries[index];
  InputLine line{.input = batch_.journal->relative(input.path),
                 .job = start_.job,
                 .boot = boot_identity(),
                 .listed = input.path,
                 .below = std::string(input.relative()),
                 .index = index,
                 .result = result};
  std::erase_if(line.result.lines, [](const auto& message) { return message.first == Severity::detail; });
  for (InputResult::Written& file : line.result.files) file.path = batch_.journal->relative(file.path);
  for (const SharedTable::Fragment& fragment : result.fragments) {
    line.columns.push_back(columns_id(fragment.columns));
    if (columns_.insert(line.columns.back()).second) append(spell_line(ColumnsLine{fragment.columns}));
  }
  append(spell_line(line));
}

void Journal::finish() {
  append(spell_line(EndLine{start_.writer}));
  // Rows that went down a pipe have no other copy.
  const auto is_piped = [&](std::size_t output) { return batch_.checked.outputs[output].is_stream(); };
  std::error_code ignored;
  if (std::ranges::none_of(batch_.tables, is_piped))
    std::filesystem::remove(batch_.journal->rows(batch_.shard), ignored);
}

void Journal::withdraw() {
  file_.reset();
  std::error_code ignored;
  if (is_new_ && !is_in_use(path_)) std::filesystem::remove(path_, ignored);
}

}  // namespace sigmill
