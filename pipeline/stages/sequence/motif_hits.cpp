#include "pipeline/stages/sequence/motif_hits.h"

#include <cmath>

#include "pipeline/stages/sequence/block_text.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/sequence/strand_text.h"

namespace sigmill {
namespace {

using ScannerPtr = std::shared_ptr<const match::MotifScanner>;

/// Blocks are so short that random text gives them at most this many hits.
constexpr double kMotifHitsInABlock = 1 << 16;

struct MotifBlock {
  BlockText block;
  std::vector<match::MotifHit> hits;
};
using MotifBlockPtr = std::shared_ptr<const MotifBlock>;

match::Stretch place_of(const match::MotifScanner& scanner, const match::MotifHit& hit) {
  return {hit.start, hit.start + std::ssize(scanner.motifs()[hit.motif].weights)};
}

Chunk score_block(const match::MotifScanner& scanner, const InputBlock& in) {
  MotifBlock found{BlockText(in)};
  const match::RecordText text = found.block.text();
  found.hits = scanner.find(text.symbols, in.output().size());
  std::erase_if(found.hits,
                [&](const match::MotifHit& hit) { return place_of(scanner, hit).end > text.record_at(hit.start).end; });
  if (found.hits.empty()) return Partial{};
  const std::size_t bytes = found.block.bytes() + found.hits.capacity() * sizeof(match::MotifHit);
  return Partial{std::make_shared<const MotifBlock>(std::move(found)), bytes};
}

Table spell_motif_hits(const match::MotifScanner& scanner, const BlockText& block,
                       std::span<const match::MotifHit> hits, std::int64_t offset) {
  Strings records, names, strands, matched;
  std::vector<std::int64_t> starts(hits.size()), ends(hits.size());
  std::vector<double> scores(hits.size()), chances(hits.size());
  std::string scratch;
  for (std::size_t row = 0; row < hits.size(); ++row) {
    const match::MotifHit& hit = hits[row];
    const match::Stretch place = place_of(scanner, hit);
    const match::Stretch& record = block.text().record_at(hit.start);
    records.push_back(block.name_of(record));
    names.push_back(scanner.motifs()[hit.motif].name);
    strands.push_back(hit.reverse ? "-" : "+");
    starts[row] = offset + place.begin - record.begin + 1;
    ends[row] = offset + place.end - record.begin;
    matched.push_back(strand_text(block.text(), place, hit.reverse, scratch));
    scores[row] = hit.score;
    chances[row] = scanner.motifs()[hit.motif].tail.chance_of(hit.score);
  }
  return {{records, names, strands, starts, ends, matched, scores, chances}};
}

class MotifLister : public Fold {
 public:
  MotifLister(ScannerPtr scanner, std::int64_t offset) : scanner_(std::move(scanner)), offset_(offset) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    constexpr std::size_t kFixedRowBytes = 128;
    const auto* found = std::any_cast<MotifBlockPtr>(&std::get<Partial>(*chunk).value);
    if (found == nullptr) return;
    const std::span hits = (*found)->hits;
    const std::size_t rows =
        divide_up(kChunkBytes, kFixedRowBytes + (*found)->block.widest_name() + scanner_->widest());
    for (std::size_t first = 0; first < hits.size(); first += rows) {
      const std::span slice = hits.subspan(first, std::min(rows, hits.size() - first));
      out.defer([scanner = scanner_, kept = *found, slice,
                 offset = offset_](const Executor&) { return spell_motif_hits(*scanner, kept->block, slice, offset); },
                2 * kChunkBytes);
    }
  }

  void finish(Emitter&) override {}

 private:
  ScannerPtr scanner_;
  std::int64_t offset_;
};

class MotifCounter : public Fold {
 public:
  explicit MotifCounter(ScannerPtr scanner) : scanner_(std::move(scanner)), counts_(scanner_->motifs().size()) {}

  void take(const ChunkPtr& chunk, Emitter&) override {
    const auto* found = std::any_cast<MotifBlockPtr>(&std::get<Partial>(*chunk).value);
    if (found == nullptr) return;
    for (const match::MotifHit& hit : (*found)->hits) ++counts_[hit.motif];
  }

  void finish(Emitter& out) override {
    Strings names;
    for (const auto& motif : scanner_->motifs()) names.push_back(motif.name);
    out.emit(Table{{names, counts_}});
  }

 private:
  ScannerPtr scanner_;
  std::vector<std::int64_t> counts_;
};

Plan plan_motif_scan(const ScannerPtr& scanner, std::vector<Column> columns, const MakeFold& fold) {
  double hits_a_place = 1 / kMotifHitsInABlock;
  for (const auto& motif : scanner->motifs()) hits_a_place += 2 * motif.tail.chance_of(motif.tail.min_score());
  constexpr double kShortestBlock = 64;
  const auto block =
      static_cast<std::int64_t>(std::clamp(kMotifHitsInABlock / hits_a_place, kShortestBlock, double{kChunkBytes}));
  const Map map{
      .block = block,
      .needs = margins(0, static_cast<std::int64_t>(scanner->widest()) - 1),
      .bytes = 2 * kChunkBytes + static_cast<std::size_t>(2 * hits_a_place * double(block)) * sizeof(match::MotifHit),
      .run = [scanner](const InputBlock& in, const Executor&) { return score_block(*scanner, in); }};
  return {.output = {.kind = Kind::table, .columns = std::move(columns)},
          .steps = {check_content({}), map, fold},
          .method = "scores in bytes, then in double precision"};
}

}  // namespace

Plan plan_motif_hits(const ScannerPtr& scanner, std::int64_t offset) {
  return plan_motif_scan(scanner,
                         {{"seqID"},
                          {"motif"},
                          {"strand"},
                          {"start", ColumnType::integer},
                          {"end", ColumnType::integer},
                          {"matched"},
                          {"score", ColumnType::real},
                          {"p_value", ColumnType::real}},
                         [=] { return std::make_unique<MotifLister>(scanner, offset); });
}

Plan plan_motif_counts(const ScannerPtr& scanner) {
  return plan_motif_scan(scanner, {{"motif"}, {"count", ColumnType::integer}},
                         [=] { return std::make_unique<MotifCounter>(scanner); });
}

}  // namespace sigmill
