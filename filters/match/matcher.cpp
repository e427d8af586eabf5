#include "filters/match/matcher.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <numeric>

#include "filters/match/scan.h"

namespace sigmill::match {
namespace {

/// A block's text should stay in the second-level cache.
constexpr std::size_t kBlockPlaces = std::size_t{1} << 18;

/// A block is at least this many times as long as its longest pattern, whose length it shares with the next.
constexpr std::size_t kPatternsInABlock = 2;

/// A batch has room for both strands of one pattern to hit everywhere.
constexpr std::size_t kBatchHitsAPlace = 2;

/// Fewer probes are always scanned sooner than looked up.
constexpr std::size_t kFewestIndexed = 8;

/// With a hit in this many places, counting beats comparing.
constexpr std::size_t kDenseSpacing = 16;

/// Keeps the order of hits with the same start.
std::vector<Hit> counted_by_start(const std::vector<Hit>& hits, std::size_t places) {
  std::vector<std::uint32_t> next(places + 1);
  for (const Hit& hit : hits) ++next[hit.start + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Hit> sorted(hits.size());
  for (const Hit& hit : hits) sorted[next[hit.start]++] = hit;
  return sorted;
}

}  // namespace

EngineUse& EngineUse::operator+=(const EngineUse& other) {
  seeds += other.seeds;
  scan += other.scan;
  fft += other.fft;
  edits += other.edits;
  repeats += other.repeats;
  return *this;
}

std::string EngineUse::describe() const {
  std::string text;
  for (const auto& [name, places] : {std::pair{"seed index", seeds},
                                     {"bit-parallel scan", scan},
                                     {"FFT", fft},
                                     {"bit-parallel edits", edits},
                                     {"bit-parallel repeats", repeats}}) {
    if (places == 0) continue;
    text += std::string(text.empty() ? "" : ", ") + name + " at " + std::to_string(places) +
            (places == 1 ? " place" : " places");
  }
  return text;
}

Matcher::Matcher(Query query, Method method)
    : query_(std::move(query)), classes_(query_.classes()), budgeted_(method != Method::seeds) {
  if (query_.probes() == 0) throw Error("there is no pattern to find");
  choose_engines(method);
  if (budgeted_) drop_needless_engines();

  estimate_.nanoseconds = engines_.front().estimate.nanoseconds;
  estimate_.worst_nanoseconds = engines_.back().estimate.worst_nanoseconds;
  estimate_.stride =
      round_up(std::max(kBlockPlaces, kPatternsInABlock * query_.longest()), engines_.back().estimate.stride);
  max_hits_ = kBatchHitsAPlace * estimate_.stride;
  for (const Candidate& candidate : engines_) {
    estimate_.method += (estimate_.method.empty() ? "" : "; where that is slow, ") + candidate.estimate.method;
    estimate_.shared_bytes += candidate.estimate.shared_bytes;
    estimate_.call_bytes = std::max(estimate_.call_bytes, candidate.estimate.call_bytes);
  }
  estimate_.call_bytes += estimate_.stride + query_.longest() + max_hits_ * sizeof(Hit);
  estimate_.shared_bytes += query_.total_length() * sizeof(Symbol);
}

std::uint64_t Matcher::least_bytes(const Query& query, std::size_t length) {
  const std::uint64_t stride = kPatternsInABlock * length;
  // The FFT's planes take more than the scan's steps.
  return stride + length + kBatchHitsAPlace * stride * sizeof(Hit) + query.strands() * length * sizeof(ScanStep);
}

void Matcher::choose_engines(Method method) {
  const bool any = method == Method::automatic;
  if (method == Method::seeds || ((any || method == Method::direct) && query_.probes() >= kFewestIndexed)) {
    engines_.push_back({make_seed_engine(query_, classes_, method == Method::seeds), &EngineUse::seeds});
  }
  if (method != Method::fft) engines_.push_back({make_scan_engine(query_, classes_), &EngineUse::scan});
  if (method == Method::fft || (any && fft_can_count(query_))) {
    engines_.push_back({make_fft_engine(query_, classes_), &EngineUse::fft});
  }
}

/// One is needless if a later one is as fast on ordinary text, or if the one before it is faster on any text.
void Matcher::drop_needless_engines() {
  for (std::size_t i = engines_.size() - 1; i-- > 0;) {
    const Estimate& mine = engines_[i].estimate;
    const double next = engines_[i + 1].estimate.nanoseconds;
    const auto position = engines_.begin() + static_cast<std::ptrdiff_t>(i);
    if (mine.nanoseconds >= next) {
      engines_.erase(position);
    } else if (mine.worst_nanoseconds <= next) {
      engines_.erase(position + 1, engines_.end());
    }
  }
}

/// False if the block has too many hits.
bool Matcher::settle(Block& block, EngineUse& use) const {
  for (std::size_t i = 0; i < engines_.size() && !block.crowded(); ++i) {
    block.hits.clear();
    block.budget = WorkBudget();
    if (budgeted_ && i + 1 < engines_.size()) {
      const Estimate& next = engines_[i + 1].estimate;
      block.budget = WorkBudget(next.nanoseconds * static_cast<double>(round_up(block.places, next.stride)));
    }
    if (!engines_[i].engine->find(block)) continue;
    use.*engines_[i].counter += block.places;
    return true;
  }
  return false;
}

void Matcher::tidy(Block& block) const {
  std::vector<Hit>& hits = block.hits;
  if (!std::ranges::is_sorted(hits)) {
    if (hits.size() * kDenseSpacing > block.places) hits = counted_by_start(hits, block.places);
    if (!std::ranges::is_sorted(hits)) std::ranges::stable_sort(hits);
  }
  hits.erase(std::unique(hits.begin(), hits.end()), hits.end());
  if (block.places + query_.longest() - 1 == block.text.size()) return;
  std::erase_if(hits,
                [&](const Hit& hit) { return hit.start + query_.probe(hit.probe).symbols.size() > block.text.size(); });
}

EngineUse Matcher::search(std::string_view text, std::size_t places, const std::function<void(HitBatch)>& take) const {
  EngineUse use;
  if (text.size() < query_.shortest()) return use;
  places = std::min(places, text.size() - query_.shortest() + 1);

  // The span shrinks where hits crowd, and grows back where they thin out. One place's hits cannot be parted.
  std::size_t span = estimate_.stride;
  for (std::size_t first = 0; first < places;) {
    const std::size_t count = std::min(span, places - first);
    Block block{.text = text.substr(first, count + query_.longest() - 1),
                .places = count,
                .max_hits = count == 1 ? std::numeric_limits<std::size_t>::max() : max_hits_,
                .budget = WorkBudget()};
    if (!settle(block, use)) {
      span = divide_up(count, 4);
      continue;
    }
    if (block.hits.size() < max_hits_ / 4) span = std::min(2 * span, estimate_.stride);
    tidy(block);
    for (Hit& hit : block.hits) hit.start += static_cast<std::uint32_t>(first);
    if (!block.hits.empty()) take({first, count, std::move(block.hits)});
    first += count;
  }
  return use;
}

std::vector<Hit> Matcher::find(std::string_view text, std::size_t places) const {
  std::vector<Hit> hits;
  search(text, places, [&](HitBatch batch) {
    if (hits.empty()) {
      hits = std::move(batch.hits);
    } else {
      hits.insert(hits.end(), batch.hits.begin(), batch.hits.end());
    }
  });
  return hits;
}

}  // namespace sigmill::match
