#include "pipeline/stages/sequence/match_rows.h"

#include <algorithm>

namespace sigmill {
namespace {

/// The text under a hit, read along its strand. That of the reverse strand is kept in `scratch`.
std::string_view matched_text(const HitBlock& block, const match::Hit& hit, const match::Probe& probe,
                              std::string& scratch) {
  const std::string_view text(&block.symbols[hit.start], probe.symbols.size());
  if (!probe.reverse) return text;
  scratch.resize(text.size());
  std::transform(text.rbegin(), text.rend(), scratch.begin(), [](char code) { return match::complement(code); });
  return scratch;
}

/// In the order of hit_columns.
Table spell_hits(const Search& search, const HitBlock& block, std::span<const match::Hit> hits) {
  Strings records, names, patterns, strands, matched;
  std::vector<std::int64_t> starts, ends, mismatches;
  for (auto* column : {&starts, &ends, &mismatches}) column->reserve(hits.size());
  std::string scratch;
  for (const match::Hit& hit : hits) {
    const match::Probe probe = search.matcher.query().probe(hit.probe);
    const std::int64_t start = block.origin + hit.start;
    const auto record = std::ranges::upper_bound(block.record_starts, start) - 1;
    records.push_back(block.record_names[record - block.record_starts.begin()]);
    names.push_back(search.labels.names[probe.pattern]);
    patterns.push_back(search.labels.patterns[probe.pattern]);
    strands.push_back(probe.reverse ? "-" : "+");
    starts.push_back(start - *record + 1);
    ends.push_back(start - *record + std::ssize(probe.symbols));
    if (search.shows_matched) matched.push_back(matched_text(block, hit, probe, scratch));
    mismatches.push_back(hit.mismatches);
  }
  Table table;
  for (Strings* column : {&records, &names, &patterns, &strands}) table.columns.emplace_back(std::move(*column));
  table.columns.emplace_back(std::move(starts));
  table.columns.emplace_back(std::move(ends));
  if (search.shows_matched) table.columns.emplace_back(std::move(matched));
  table.columns.emplace_back(std::move(mismatches));
  return table;
}

class HitLister : public Fold {
 public:
  explicit HitLister(SearchPtr search) : search_(std::move(search)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    constexpr std::size_t kFixedRowBytes = 8 * sizeof(std::int64_t);
    const HitBlockPtr& block = hit_block_in(chunk);
    const std::size_t row_bytes = kFixedRowBytes + block->widest_name + search_->labels.widest +
                                  (search_->shows_matched ? search_->matcher.query().longest() : 0);
    const std::size_t rows = divide_up(kChunkBytes, row_bytes);
    for (std::span<const match::Hit> rest = block->hits; !rest.empty();) {
      const std::span slice = rest.first(std::min(rows, rest.size()));
      rest = rest.subspan(slice.size());
      out.defer([search = search_, block, slice](const Executor&) { return spell_hits(*search, *block, slice); },
                2 * slice.size() * row_bytes);
    }
  }

  void finish(Emitter&) override {}

 private:
  SearchPtr search_;
};

class HitCounter : public Fold {
 public:
  explicit HitCounter(SearchPtr search) : search_(std::move(search)), counts_(search_->labels.names.size()) {}

  void take(const ChunkPtr& chunk, Emitter&) override {
    for (const match::Hit& hit : hit_block_in(chunk)->hits)
      ++counts_[search_->matcher.query().probe(hit.probe).pattern];
  }

  void finish(Emitter& out) override {
    Table table;
    table.columns.emplace_back(search_->labels.names);
    table.columns.emplace_back(std::move(counts_));
    out.emit(std::move(table));
  }

 private:
  SearchPtr search_;
  std::vector<std::int64_t> counts_;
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
  return columns;
}

MakeFold tabulate_hits(const SearchPtr& search) {
  return [search]() -> std::unique_ptr<Fold> {
    if (search->counts) return std::make_unique<HitCounter>(search);
    return std::make_unique<HitLister>(search);
  };
}

}  // namespace sigmill
