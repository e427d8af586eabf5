// A Map searches blocks of the records, laid end to end, and keeps its hits compact. A block that had too many hits to
// keep is searched again, part by part, before they become rows.
#include "pipeline/stages/sequence/match_blocks.h"

#include "io/data/text.h"
#include "pipeline/stages/sequence/feature_formats.h"

namespace sigmill {
namespace {

/// The block keeps its first batch, which nearly always is the only one, and notes where the others lie.
Chunk search_block(const Search& search, const InputBlock& in, std::optional<match::Stretch> places) {
  BlockText text(in);
  const auto block = std::make_shared<HitBlock>();
  block->origin = text.origin();
  bool first = true;
  block->use = search.finder.search(text.text(), places.value_or(text.places()), [&](match::SiteBatch batch) {
    if (std::exchange(first, false)) {
      block->batch = std::move(batch);
    } else {
      block->left_over.push_back(batch.places);
    }
  });
  if (places && !block->left_over.empty()) fail("internal fault: a batch of hits was parted twice");
  if (!block->left_over.empty()) block->input = in;
  if (search.counts || (!search.shows_matched && !search.shows_edits)) text.forget_symbols();
  std::size_t bytes = block->batch.sites.capacity() * sizeof(match::Site);
  if (!block->batch.sites.empty()) bytes += block->text.emplace(std::move(text)).bytes();
  return Partial{.value = block, .bytes = bytes};
}

/// It also tells -v which engines did the work.
class HitCollector : public Fold {
 public:
  explicit HitCollector(SearchPtr search) : search_(std::move(search)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    HitBlock& block = *hit_block_in(chunk);
    use_ += block.use;
    const std::vector<match::Stretch> left_over = std::move(block.left_over);
    const auto in = block.input ? std::make_shared<const InputBlock>(*block.input) : nullptr;
    block.input.reset();
    out.pass(chunk);
    for (const match::Stretch places : left_over) {
      out.defer([search = search_, in, places](const Executor&) { return search_block(*search, *in, places); },
                search_->finder.estimate().call_bytes);
    }
  }

  void finish(Emitter& out) override {
    if (const std::string engines = use_.describe(); !engines.empty()) out.detail("ran " + engines);
  }

 private:
  SearchPtr search_;
  match::EngineUse use_;
};

}  // namespace

Search::Search(const Settings& settings, match::PatternSet patterns)
    : labels(gather_patterns(settings, patterns)),
      finder(std::move(patterns), settings.choice<match::Method>("method")),
      records(settings.records),
      inverts(settings.flag("invert")),
      counts(settings.flag("count")),
      shows_matched(!counts && !settings.flag("hide-matched") && !wants_features(settings)),
      shows_edits(finder.rules().max_edits && !counts && !wants_features(settings)) {
  if (!settings.flag("circular")) return;
  if (finder.has_runs())
    fail("a run across a circle's origin has no start; give the repeat an upper count, or leave out --circular");
  if (finder.has_anchors()) fail("a circle has no ends for < and >; leave them out, or --circular");
  // Whether a record has a hit does not depend on which of its ends are local minima.
  const bool looks_back = finder.rules().max_edits && records == RecordsAsked::none;
  circles = looks_back ? Circles::padded(finder.longest()) : Circles::unrolled(finder.longest());
}

Map Search::blocks() const {
  const match::Estimate& estimate = finder.estimate();
  const std::int64_t after = std::max({finder.after(), circles.after(), finder.has_runs() ? shown() : 0});
  return {.block = static_cast<std::int64_t>(estimate.stride),
          .needs = margins(finder.before(), after),
          .bytes = estimate.call_bytes + estimate.stride + finder.before() + after};
}

std::vector<Step> find_hit_blocks(const SearchPtr& search) {
  Map map = search->blocks();
  map.run = [search](const InputBlock& in, const Executor&) { return search_block(*search, in, std::nullopt); };
  return {std::move(map), MakeFold([search] { return std::make_unique<HitCollector>(search); })};
}

}  // namespace sigmill
