#include "pipeline/job/journal/past_runs.h"

#include <fcntl.h>
#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>

#include "io/data/damage.h"
#include "io/data/text.h"
#include "io/sequence/source.h"
#include "pipeline/job/journal/journal.h"

namespace sigmill {
namespace {

/// Hands the pieces of a file to `take`, a chunk at a time. False if they are not all there.
template <class Take>
bool read_pieces(const InputFile* found, const std::vector<RowStore::Piece>& pieces, Take take) {
  if (found == nullptr) return pieces.empty();
  const InputFile& file = *found;
  std::string text;
  for (RowStore::Piece rest : pieces) {
    for (; rest.size > 0; rest = {rest.offset + text.size(), rest.size - text.size()}) {
      text.resize(std::min<std::uint64_t>(rest.size, kChunkBytes));
      if (file.read_at(rest.offset, std::as_writable_bytes(std::span(text))) != text.size()) return false;
      take(text);
    }
  }
  return true;
}

std::shared_ptr<const InputFile> open_if_there(const std::filesystem::path& path) {
  return identify_file(path) && path != "-" ? std::make_shared<const InputFile>(path) : nullptr;
}

/// A scratch file with as much of an archive's text as is intact.
std::shared_ptr<const InputFile> unpacked(const std::filesystem::path& path) {
  Descriptor scratch = make_scratch_file();
  OutputFile copy(Descriptor(::fcntl(scratch.number(), F_DUPFD_CLOEXEC, 0)), true);
  const auto source = open_source(InputFile(path));
  Buffer<char> text(kChunkBytes);
  try {
    while (const std::size_t count = source->read(text)) copy.write({text.data(), count});
  } catch (const Damage&) {
    copy.close();  // The inputs whose rows are missing are run again.
  }
  return std::make_shared<const InputFile>(std::move(scratch), path);
}

/// Whether a run could have left this for an input that it failed or skipped. Else its line is damaged.
bool is_sound_failure(const InputResult& result, const Batch& batch) {
  const auto has_output = [&](const InputResult::Written& file) { return file.output < batch.checked.outputs.size(); };
  return result.state != InputState::pending && result.fragments.empty() &&
         std::ranges::all_of(result.files, has_output);
}

}  // namespace

PastRuns::PastRuns(const Batch& batch, StartLine now) : batch_(batch), now_(std::move(now)) {
  const bool resumes = batch.job.settings.flag("resume");
  read_journal(batch.shard, resumes || batch.merged_shards > 0);
  if (batch.shard && resumes) read_journal(std::nullopt, true);
  if (!batch.shard && (resumes || batch.merged_shards > 0)) {
    for (const std::optional<Shard>& shard : batch.journal->existing()) {
      if (shard && (batch.merged_shards == 0 || shard->count == batch.merged_shards)) read_journal(shard, true);
    }
  }
  std::ranges::sort(entries_, [](const Entry& a, const Entry& b) {
    return std::tie(a.key, a.source, b.offset) < std::tie(b.key, b.source, a.offset);
  });
}

void PastRuns::read_journal(const std::optional<Shard>& shard, bool indexed) {
  const std::filesystem::path path = batch_.journal->journal(shard);
  const bool own = sources_.empty();
  Source& source = sources_.emplace_back(Source{shard});
  std::set<std::string> unfinished;
  std::ifstream file(path, std::ios::binary);
  std::uint64_t offset = 0;
  for (std::string text; std::getline(file, text); offset += text.size() + 1) {
    if (const std::optional<std::uint64_t> key = key_of_line(text)) {
      if (indexed) entries_.push_back({*key, offset, static_cast<std::uint32_t>(sources_.size() - 1)});
      continue;
    }
    const JournalLine line = parse_journal_line(text);
    if (const auto* start = std::get_if<StartLine>(&line)) {
      if (start->version > kJournalVersion && indexed) {
        fail("{}: this journal is of version {}, from a later sigmill; use that, or start again without --resume",
             path.string(), start->version);
      }
      unfinished.insert(start->writer);
      source.finished = false;
      source.same_job = start->job == now_.job;
      if (source.same_job && !start->simd.empty() && start->simd != now_.simd) other_simd_ = start->simd;
      if (own) job_changed_ = !source.same_job;
      if (own && start->list == now_.list) same_list_ = true;
    } else if (const auto* end = std::get_if<EndLine>(&line)) {
      source.finished = unfinished.erase(end->writer) > 0;
    } else if (const auto* columns = std::get_if<ColumnsLine>(&line)) {
      columns_[columns_id(columns->columns)] = columns->columns;
    }
  }
  if (!unfinished.empty() && !Journal::is_in_use(path)) dead_writers_.merge(unfinished);
}

void PastRuns::expect_all_shards() const {
  constexpr std::size_t kMostNamed = 20;
  std::vector<std::string_view> faults(batch_.merged_shards, "missing");
  for (const Source& source : sources_) {
    if (!source.shard) continue;
    faults[source.shard->number - 1] = !source.finished ? "unfinished" : source.same_job ? "" : "from another job";
  }
  std::vector<std::string> named;
  for (std::size_t index = 0; index < faults.size(); ++index) {
    if (!faults[index].empty())
      named.push_back(fmt::format("shard {}/{} is {}", index + 1, faults.size(), faults[index]));
  }
  if (named.empty()) return;
  const std::size_t count = named.size();
  if (count > kMostNamed) {
    named.resize(kMostNamed);
    named.push_back(fmt::format("and so are {} more", count - kMostNamed));
  }
  fail("{}; run {} with --shard and --resume, and merge again", fmt::join(named, ", "), count == 1 ? "it" : "them");
}

JournalLine PastRuns::line_at(const Entry& entry) {
  if (std::exchange(open_source_, entry.source) != entry.source) {
    open_journal_ = std::ifstream(batch_.journal->journal(sources_[entry.source].shard), std::ios::binary);
  }
  open_journal_.clear();
  std::string text;
  std::getline(open_journal_.seekg(static_cast<std::streamoff>(entry.offset)), text);
  return parse_journal_line(text);
}

bool PastRuns::files_stand(InputLine& line, std::size_t index) const {
  const InputEntry& input = batch_.inputs.entries[index];
  const std::vector<Output>& outputs = batch_.checked.outputs;
  const bool same_names =
      line.below == input.relative() && (line.index == index || std::ranges::none_of(outputs, &Output::names_index));
  if (!same_names || !line.result.stamp || !line.result.stamp->fits(input.path)) return false;
  const std::optional<std::filesystem::path> mask = mask_beside(input.path);
  const std::optional<FileStamp>& mask_then = line.result.mask_stamp;
  if (mask && mask_then ? !mask_then->fits(*mask) : mask || mask_then) return false;
  std::set<std::size_t> covered(batch_.tables.begin(), batch_.tables.end());
  for (InputResult::Written& file : line.result.files) {
    if (file.output >= outputs.size()) return false;
    covered.insert(file.output);
    if (outputs[file.output].describe() == "/dev/null") continue;
    file.path = batch_.journal->restore(file.path);
    if (!file.stamp || !file.stamp->fits(file.path, line.boot == boot_identity())) return false;
  }
  return covered.size() == outputs.size();
}

std::shared_ptr<const InputFile> PastRuns::open_table_text(std::size_t table, const std::optional<Shard>& shard) const {
  const std::filesystem::path path = batch_.table_path(table, shard);
  std::shared_ptr<const InputFile> file = open_if_there(path);
  if (!file || batch_.checked.outputs[batch_.tables[table]].compression().codec == nullptr) return file;
  std::shared_ptr<const InputFile>& text = unpacked_tables_[table];
  if (!text || text->path() != path) text = unpacked(path);
  return text;
}

bool PastRuns::fetch_rows(InputLine& line, const Source& source, std::deque<SharedTable>& tables) const {
  if (line.columns.size() != batch_.tables.size()) return false;
  for (std::size_t table = 0; table < line.columns.size(); ++table) {
    const SharedTable::Fragment then = std::exchange(line.result.fragments[table], {});
    const auto columns = columns_.find(line.columns[table]);
    if (columns == columns_.end()) return false;
    const auto fetch = [&](const std::shared_ptr<const InputFile>& file, const std::vector<RowStore::Piece>& pieces) {
      SharedTable::Fragment& fragment = line.result.fragments[table] = {.columns = columns->second};
      const bool whole = read_pieces(file.get(), pieces, [&](std::string_view rows) {
        if (!tables.empty()) return tables[table].extend(fragment, rows);
        fragment.size += rows.size();
        fragment.checksum = checksum_of(rows, fragment.checksum);
      });
      return whole && fragment.size == then.size && fragment.checksum == then.checksum;
    };
    if (fetch(open_if_there(batch_.journal->rows(source.shard)), then.parked)) continue;
    if (!then.offset || !fetch(open_table_text(table, source.shard), {{*then.offset, then.size}})) return false;
  }
  return true;
}

std::vector<InputResult::Written> PastRuns::untouched_outputs(std::size_t index) {
  std::vector<InputResult::Written> files;
  if (entries_.empty()) return files;
  const std::string name = batch_.journal->relative(batch_.inputs.entries[index].path);
  for (const Entry& entry : std::ranges::equal_range(entries_, key_of_input(name), {}, &Entry::key)) {
    JournalLine parsed = line_at(entry);
    auto* line = std::get_if<InputLine>(&parsed);
    if (line == nullptr || line->input != name || line->job != now_.job) continue;
    for (InputResult::Written& file : line->result.files) {
      file.path = batch_.journal->restore(file.path);
      if (file.output < batch_.checked.outputs.size() && file.stamp && file.stamp->fits(file.path))
        files.push_back(std::move(file));
    }
  }
  return files;
}

std::optional<InputResult> PastRuns::recall(std::size_t index, std::deque<SharedTable>& tables) {
  if (entries_.empty()) return std::nullopt;
  const InputEntry& input = batch_.inputs.entries[index];
  const std::string name = batch_.journal->relative(input.path);
  std::optional<InputResult> verdict;
  std::optional<std::uint32_t> last_source;
  for (const Entry& entry : std::ranges::equal_range(entries_, key_of_input(name), {}, &Entry::key)) {
    JournalLine parsed = line_at(entry);
    auto* line = std::get_if<InputLine>(&parsed);
    if (line == nullptr || line->input != name || line->job != now_.job) continue;
    const Source& source = sources_[entry.source];
    const bool latest = std::exchange(last_source, entry.source) != entry.source;
    line->result.recalled = true;
    if (line->result.state != InputState::done) {
      if (latest && source.shard && batch_.merged_shards > 0 && is_sound_failure(line->result, batch_)) {
        verdict = std::move(line->result);
        for (InputResult::Written& file : verdict->files) file.path = batch_.journal->restore(file.path);
      }
    } else if ((batch_.tables.empty() || line->listed == input.path) && files_stand(*line, index) &&
               fetch_rows(*line, source, tables)) {
      return std::move(line->result);
    }
  }
  return verdict;
}

}  // namespace sigmill
