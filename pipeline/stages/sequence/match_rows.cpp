#include "pipeline/stages/sequence/match_rows.h"

#include <algorithm>
#include <deque>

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
Table spell_hits(const Search& search, const BlockText& block, std::span<const match::Site> sites,
                 std::int64_t offset) {
  Strings records, names, patterns, strands, matched, cigars;
  std::vector<std::int64_t> starts, ends, mismatches, edits;
  for (auto* column : {&starts, &ends, &mismatches}) column->reserve(sites.size());
  const match::RecordText text = block.text();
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

/// A block waits for as long as it, or one before it, has a hit in doubt.
class HitTabulator : public Fold {
 public:
  HitTabulator(SearchPtr search, std::int64_t offset)
      : search_(std::move(search)), offset_(offset), counts_(search_->counts ? search_->labels.names.size() : 0) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const HitBlockPtr& block = hit_block_in(chunk);
    joiner_.add(block->batch, block->origin);
    if (search_->counts && block->batch.doubts == 0) {
      release(block, out);
    } else if (block->text) {
      waiting_.push_back(block);
    }
    for (; !waiting_.empty() && waiting_.front()->batch.doubts == 0; waiting_.pop_front())
      release(waiting_.front(), out);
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
  void release(const HitBlockPtr& block, Emitter& out) {
    if (!block->text) return;
    const BlockText* text = &*block->text;
    std::vector<match::Site>& sites = block->batch.sites;
    if (const Circles& circles = search_->circles) {
      std::erase_if(sites, [&](const match::Site& site) {
        return !circles.holds(text->text().record_at(site.start), site.start, site.length);
      });
    }
    if (search_->counts) {
      for (const match::Site& site : sites) ++counts_[search_->finder.pattern_of(site)];
      return;
    }
    constexpr std::size_t kFixedRowBytes = 10 * sizeof(std::int64_t);
    const std::size_t row_bytes = kFixedRowBytes + text->widest_name() + search_->labels.widest +
                                  (search_->shows_matched || search_->shows_edits ? search_->shown() : 0);
    const std::size_t rows = divide_up(kChunkBytes, row_bytes);
    for (std::span<const match::Site> rest = sites; !rest.empty();) {
      const std::span slice = rest.first(std::min(rows, rest.size()));
      rest = rest.subspan(slice.size());
      out.defer([search = search_, block, text, slice,
                 offset = offset_](const Executor&) { return spell_hits(*search, *text, slice, offset); },
                2 * slice.size() * row_bytes);
    }
  }

  SearchPtr search_;
  std::int64_t offset_;
  std::vector<std::int64_t> counts_;
  match::SiteJoiner joiner_;
  std::deque<HitBlockPtr> waiting_;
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
