#include "pipeline/stages/sequence/match_rows.h"

#include <algorithm>
#include <deque>

#include "pipeline/stages/sequence/parking.h"
#include "pipeline/stages/sequence/strand_text.h"

namespace sigmill {
namespace {

/// A run that is longer than `shown` loses its far end.
std::string_view matched_text(const match::RecordText& text, const match::Site& site, bool reverse, std::int64_t shown,
                              std::string& scratch) {
  const std::string_view part =
      strand_text(text, {site.start, site.start + std::min(site.length, shown)}, reverse, scratch);
  if (site.length <= shown) return part;
  scratch = reverse ? "..." + std::string(part) : std::string(part) + "...";
  return scratch;
}

/// In the order of hit_columns.
Table spell_hits(const Search& search, const BlockText& block, std::string_view symbols,
                 std::span<const match::Site> sites, std::int64_t offset) {
  Strings records, names, patterns, strands, matched, cigars;
  std::vector<std::int64_t> starts, ends, mismatches, edits;
  for (auto* column : {&starts, &ends, &mismatches}) column->reserve(sites.size());
  const match::RecordText text{symbols, block.text().records};
  const std::int64_t shown = search.shown();
  std::string scratch;
  for (const match::Site& site : sites) {
    const match::Stretch& record = text.record_at(site.start);
    const std::int64_t start = offset + site.start - search.circles.origin_of(record);
    const bool reverse = search.finder.is_reverse(site);
    records.push_back(block.name_of(record));
    names.push_back(search.labels.names[search.finder.pattern_of(site)]);
    patterns.push_back(search.labels.patterns[search.finder.pattern_of(site)]);
    strands.push_back(reverse ? "-" : "+");
    starts.push_back(start + 1);
    ends.push_back(start + site.length);
    if (search.shows_matched) matched.push_back(matched_text(text, site, reverse, shown, scratch));
    mismatches.push_back(site.cost);
    if (!search.shows_edits) continue;
    const match::Alignment alignment = search.finder.align(site, text.symbols.substr(site.start, site.length));
    mismatches.back() = static_cast<std::int64_t>(alignment.mismatches);
    edits.push_back(site.cost);
    cigars.push_back(alignment.cigar);
  }
  Table table;
  for (Strings* column : {&records, &names, &patterns, &strands}) table.columns.emplace_back(std::move(*column));
  table.columns.emplace_back(std::move(starts));
  table.columns.emplace_back(std::move(ends));
  if (search.shows_matched) table.columns.emplace_back(std::move(matched));
  table.columns.emplace_back(std::move(mismatches));
  if (search.shows_edits) {
    table.columns.emplace_back(std::move(edits));
    table.columns.emplace_back(std::move(cigars));
  }
  return table;
}

std::int64_t longest_of(std::span<const match::Site> sites) {
  return sites.empty() ? 0 : std::ranges::max(sites, {}, &match::Site::length).length;
}

struct WaitingHits {
  HitBlockPtr block;
  std::size_t held_bytes = 0;
  std::optional<std::pair<Parked, Parked>> parked;  // Its sites and its symbols.
  std::int64_t longest = 0;                         // Of those sites.

  std::size_t count() const { return parked ? parked->first.size / sizeof(match::Site) : block->batch.sites.size(); }

  Table spell(const Search& search, std::size_t first, std::size_t rows, std::int64_t offset) const {
    const BlockText& text = *block->text;
    if (!parked)
      return spell_hits(search, text, text.text().symbols, std::span(block->batch.sites).subspan(first, rows), offset);
    std::vector<match::Site> sites(rows);
    std::string symbols(parked->second.size, '\0');
    parked->first.read(first * sizeof(match::Site), std::as_writable_bytes(std::span(sites)));
    parked->second.read(0, std::as_writable_bytes(std::span(symbols)));
    return spell_hits(search, text, symbols, sites, offset);
  }
};

/// A block waits for as long as it, or one before it, has a hit in doubt. Behind a long run it does so on disk.
class HitTabulator : public Fold {
 public:
  HitTabulator(SearchPtr search, std::int64_t offset)
      : search_(std::move(search)), offset_(offset), counts_(search_->counts ? search_->labels.names.size() : 0) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const HitBlockPtr& block = hit_block_in(chunk);
    joiner_.add(block->batch, block->origin);
    if (block->text && search_->counts && block->batch.doubts == 0) {
      release({block}, out);
    } else if (block->text) {
      waiting_.push_back({block});
    }
    for (; !waiting_.empty() && waiting_.front().block->batch.doubts == 0; waiting_.pop_front())
      release(waiting_.front(), out);
    if (waiting_.empty()) {
      parking_ = {};
    } else if (waiting_.back().block == block) {
      hold(waiting_.back());
    }
  }

  void finish(Emitter& out) override {
    if (!waiting_.empty()) throw Error("internal fault: a hit was left in doubt");
    if (!search_->counts) return;
    Table table;
    table.columns.emplace_back(search_->labels.names);
    table.columns.emplace_back(std::move(counts_));
    out.emit(std::move(table));
  }

 private:
  void drop_copies(HitBlock& block) const {
    if (!search_->circles) return;
    std::erase_if(block.batch.sites, [&](const match::Site& site) {
      return !search_->circles.holds(block.text->text().record_at(site.start), site.start, site.length);
    });
  }

  void hold(WaitingHits& waiting) {
    HitBlock& block = *waiting.block;
    if (held_bytes_ > kMostUnparkedBytes && block.batch.doubts == 0) {
      drop_copies(block);
      const std::vector<match::Site> sites = std::exchange(block.batch.sites, {});
      waiting.parked = {parking_.park({reinterpret_cast<const char*>(sites.data()), std::span(sites).size_bytes()}),
                        parking_.park(block.text->text().symbols)};
      waiting.longest = longest_of(sites);
      block.text->forget_symbols();
    }
    waiting.held_bytes = block.text->bytes() + block.batch.sites.capacity() * sizeof(match::Site);
    held_bytes_ += waiting.held_bytes;
  }

  void release(const WaitingHits& waiting, Emitter& out) {
    held_bytes_ -= waiting.held_bytes;
    drop_copies(*waiting.block);
    if (search_->counts) {
      for (const match::Site& site : waiting.block->batch.sites) ++counts_[search_->finder.pattern_of(site)];
      return;
    }
    constexpr std::size_t kFixedRowBytes = 10 * sizeof(std::int64_t);
    const std::int64_t longest = waiting.parked ? waiting.longest : longest_of(waiting.block->batch.sites);
    const std::size_t row_bytes =
        kFixedRowBytes + waiting.block->text->widest_name() + search_->labels.widest +
        (search_->shows_matched || search_->shows_edits ? std::min(longest, search_->shown()) : 0);
    const auto hits = std::make_shared<const WaitingHits>(waiting);
    for (std::size_t first = 0, rows = 0; first < hits->count(); first += rows) {
      rows = std::min(divide_up(kChunkBytes, row_bytes), hits->count() - first);
      out.defer([search = search_, hits, first, rows,
                 offset = offset_](const Executor&) { return hits->spell(*search, first, rows, offset); },
                2 * rows * row_bytes + (hits->parked ? hits->parked->second.size : 0));
    }
  }

  SearchPtr search_;
  std::int64_t offset_;
  std::vector<std::int64_t> counts_;
  match::SiteJoiner joiner_;
  std::deque<WaitingHits> waiting_;
  std::size_t held_bytes_ = 0;
  Parking parking_;
};

}  // namespace

std::vector<Column> hit_columns(const Search& search) {
  if (search.counts) return {{"patternName"}, {"count", ColumnType::integer}};
  std::vector<Column> columns = {{"seqID"},
                                 {"patternName"},
                                 {"pattern"},
                                 {"strand"},
                                 {"start", ColumnType::integer},
                                 {"end", ColumnType::integer}};
  if (search.shows_matched) columns.push_back({"matched"});
  columns.push_back({"mismatches", ColumnType::integer});
  if (search.shows_edits) columns.insert(columns.end(), {{"edits", ColumnType::integer}, {"cigar"}});
  return columns;
}

MakeFold tabulate_hits(const SearchPtr& search, std::int64_t offset) {
  return [=] { return std::make_unique<HitTabulator>(search, offset); };
}

}  // namespace sigmill
