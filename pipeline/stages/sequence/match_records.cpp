#include "pipeline/stages/sequence/match_records.h"

#include <deque>

#include "pipeline/graph/map_runner.h"
#include "pipeline/stages/sequence/parking.h"

namespace sigmill {
namespace {

/// A record's hit with the fewest mismatches or edits, and of equal ones that of the first pattern.
struct BestHit {
  std::uint32_t cost = UINT32_MAX;
  std::uint32_t pattern = 0;

  bool exists() const { return cost != UINT32_MAX; }
  auto operator<=>(const BestHit&) const = default;
};

/// Of one block. Its places are on the axis that was searched, where circles are unrolled.
struct BlockVerdicts {
  std::int64_t end = 0;
  std::vector<std::pair<std::int64_t, BestHit>> records;
  match::EngineUse use;
};

Chunk judge_block(const Search& search, const InputBlock& in) {
  const BlockText block(in);
  const match::RecordText text = block.text();
  BlockVerdicts verdicts{.end = in.output().end};
  verdicts.use = search.finder.search(text, block.places(), [&](const match::SiteBatch& batch) {
    for (const match::Site& site : batch.sites) {
      const match::Stretch& record = text.record_at(site.start);
      // Unrolling may have cut the first copy of a hit with edits, so its second counts too.
      if (!search.circles.holds(record, record.begin, site.length)) continue;
      const std::int64_t start = block.origin() + record.begin;
      if (verdicts.records.empty() || verdicts.records.back().first != start)
        verdicts.records.emplace_back(start, BestHit{});
      BestHit& best = verdicts.records.back().second;
      best = std::min(best, {site.cost, static_cast<std::uint32_t>(search.finder.pattern_of(site))});
    }
  });
  const std::size_t bytes = verdicts.records.size() * 2 * sizeof(std::int64_t);
  return Partial{std::move(verdicts), bytes};
}

class RecordSearcher : public Fold {
 public:
  RecordSearcher(const Circles& circles, const Map& map) : runner_(map, Kind::sequence, 0, kAllRows) {
    if (circles) unroller_.emplace(circles.overlap());
  }

  void take(const ChunkPtr& chunk, Emitter& out) override {
    out.pass(chunk);
    runner_.take(unroller_ ? std::make_shared<const Chunk>(unroller_->take(std::get<Sequence>(*chunk))) : chunk, out);
  }

  void finish(Emitter& out) override {
    if (unroller_) runner_.take(std::make_shared<const Chunk>(unroller_->finish()), out);
    runner_.finish(out);
  }

 private:
  std::optional<Unroller> unroller_;
  MapRunner runner_;
};

struct JudgedRecord {
  std::int64_t start = 0;  // On the input's axis, on the one that was searched, and on the output's.
  std::int64_t searched_start = 0;
  std::int64_t kept_start = 0;
  BestHit best;
};

struct WaitingChunk {
  ChunkPtr chunk;
  std::int64_t position = 0;  // Of its first symbol, and of its first quality.
  std::int64_t rated = 0;
  std::int64_t records = 0;                         // How many have started by its end.
  std::optional<std::pair<Parked, Parked>> parked;  // Its symbols and its qualities.
};

bool is_kept(const Search& search, const JudgedRecord& record) { return record.best.exists() != search.inverts; }

/// `records` end with those that the chunk lists. One before those may still have qualities here.
Sequence kept_part(const Search& search, const WaitingChunk& waiting, std::span<const JudgedRecord> records) {
  const auto& chunk = std::get<Sequence>(*waiting.chunk);
  std::string_view symbols(chunk.symbols.data(), chunk.symbols.size());
  std::string_view qualities = chunk.qualities;
  std::array<std::string, 2> fetched;
  if (waiting.parked) {
    const auto fetch = [](const Parked& parked, std::string& bytes) -> std::string_view {
      bytes.resize(parked.size);
      parked.fetch(bytes);
      return bytes;
    };
    symbols = fetch(waiting.parked->first, fetched[0]);
    qualities = fetch(waiting.parked->second, fetched[1]);
  }

  Sequence kept{.symbols = Buffer<char>(symbols.size())};
  kept.qualities.reserve(qualities.size());
  char* next = kept.symbols.data();
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (!is_kept(search, records[i])) continue;
    const std::int64_t end = i + 1 < records.size() ? records[i + 1].start : kEndless;
    const auto own = [&](std::string_view bytes, std::int64_t position) {
      const auto within = [&](std::int64_t place) {
        return std::clamp<std::int64_t>(place - position, 0, std::ssize(bytes));
      };
      return bytes.substr(within(records[i].start), within(end) - within(records[i].start));
    };
    next = std::ranges::copy(own(symbols, waiting.position), next).out;
    kept.qualities += own(qualities, waiting.rated);
    if (i + chunk.starts.size() < records.size()) continue;
    const std::size_t listed = i + chunk.starts.size() - records.size();
    kept.starts.push_back(records[i].kept_start);
    kept.names.push_back(chunk.names[listed]);
    if (chunk.descriptions.size() > 0) kept.descriptions.push_back(chunk.descriptions[listed]);
    if (search.records != RecordsAsked::by_pattern) continue;
    kept.labels.push_back(search.inverts ? "unmatched" : search.labels.names[records[i].best.pattern]);
  }
  kept.symbols.shrink(next - kept.symbols.data());
  return kept;
}

class RecordSelector : public Fold {
 public:
  explicit RecordSelector(SearchPtr search) : search_(std::move(search)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    if (std::holds_alternative<Sequence>(*chunk)) {
      hold(chunk);
    } else {
      note(std::any_cast<const BlockVerdicts&>(std::get<Partial>(*chunk).value));
    }
    while (!waiting_.empty() && is_judged(waiting_.front())) release(out);
  }

  void finish(Emitter& out) override {
    while (!waiting_.empty()) release(out);
    if (const std::string engines = use_.describe(); !engines.empty()) out.detail("ran " + engines);
  }

 private:
  std::int64_t started() const { return forgotten_ + std::ssize(records_); }

  void hold(const ChunkPtr& chunk) {
    const auto& sequence = std::get<Sequence>(*chunk);
    for (const std::int64_t start : sequence.starts) {
      if (start < position_) continue;
      const JudgedRecord before = records_.empty() ? JudgedRecord{} : records_.back();
      const std::int64_t length = start - before.start;
      records_.push_back({start, before.searched_start + length + std::min(length, search_->circles.overlap())});
    }
    WaitingChunk& waiting = waiting_.emplace_back(WaitingChunk{chunk, position_, rated_, started()});
    position_ += std::ssize(sequence.symbols);
    rated_ += std::ssize(sequence.qualities);
    if (held_bytes_ > kMostUnparkedBytes) {
      waiting.parked = {parking_.park({sequence.symbols.data(), sequence.symbols.size()}),
                        parking_.park(sequence.qualities)};
      waiting.chunk = std::make_shared<const Chunk>(
          Sequence{.starts = sequence.starts, .names = sequence.names, .descriptions = sequence.descriptions});
    }
    held_bytes_ += bytes_of(*waiting.chunk);
  }

  void note(const BlockVerdicts& verdicts) {
    searched_ = verdicts.end;
    use_ += verdicts.use;
    for (const auto& [start, best] : verdicts.records) {
      BestHit& known = (std::ranges::upper_bound(records_, start, {}, &JudgedRecord::searched_start) - 1)->best;
      known = std::min(known, best);
    }
  }

  /// All of its last record has been searched.
  bool is_judged(const WaitingChunk& waiting) const {
    return waiting.records < started() && records_[waiting.records - forgotten_].searched_start <= searched_;
  }

  void release(Emitter& out) {
    const WaitingChunk waiting = std::move(waiting_.front());
    waiting_.pop_front();
    held_bytes_ -= bytes_of(*waiting.chunk);
    const auto end = records_.begin() + (waiting.records - forgotten_);
    if (end == records_.begin()) return;
    for (auto record = records_.begin(); record + 1 != end; ++record) {
      record[1].kept_start = record->kept_start + (is_kept(*search_, *record) ? record[1].start - record->start : 0);
    }
    std::vector<JudgedRecord> records(records_.begin(), end);
    records_.erase(records_.begin(), end - 1);
    forgotten_ = waiting.records - 1;
    if (std::ranges::none_of(records, [&](const JudgedRecord& record) { return is_kept(*search_, record); })) return;
    out.defer([search = search_, waiting,
               records = std::move(records)](const Executor&) { return kept_part(*search, waiting, records); },
              2 * kChunkBytes);
  }

  SearchPtr search_;
  std::deque<WaitingChunk> waiting_;
  std::size_t held_bytes_ = 0;
  Parking parking_;
  std::deque<JudgedRecord> records_;  // From the last one of the latest chunk that was released.
  std::int64_t forgotten_ = 0;
  std::int64_t position_ = 0;
  std::int64_t rated_ = 0;
  std::int64_t searched_ = 0;
  match::EngineUse use_;
};

}  // namespace

std::vector<Step> select_records(const SearchPtr& search) {
  const auto map = std::make_shared<Map>(search->blocks());
  map->run = [search](const InputBlock& in, const Executor&) { return judge_block(*search, in); };
  return {MakeFold([search, map] { return std::make_unique<RecordSearcher>(search->circles, *map); }),
          MakeFold([search] { return std::make_unique<RecordSelector>(search); })};
}

}  // namespace sigmill
