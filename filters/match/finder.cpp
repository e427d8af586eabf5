#include "filters/match/finder.h"

#include <sigmill/filters/core.h>

namespace sigmill::match {
namespace {

constexpr std::size_t kLeastStride = std::size_t{1} << 18;

}  // namespace

Finder::Finder(PatternSet patterns, Method method) : patterns_(std::move(patterns)) {
  if (patterns_.size() == 0) throw Error("there is no pattern to find");
  if (rules().max_edits) {
    if (method == Method::fft) throw Error("the FFT counts mismatches, and no edits; use another method");
    include(edits_.emplace(patterns_.fixed(), method).estimate());
    longest_ = edits_->longest();
    before_ = after_ = longest_ + 2;
  } else if (patterns_.fixed().patterns() > 0) {
    include(fixed_.emplace(patterns_.take_fixed(), method).estimate());
    longest_ = static_cast<std::int64_t>(fixed_->query().longest());
    after_ = longest_ - 1;
  }
  if (!patterns_.shapes().empty()) {
    include(repeats_.emplace(patterns_).estimate());
    longest_ = std::max(longest_, repeats_->longest());
    before_ = repeats_->before();
    after_ = std::max(after_, repeats_->after());
  }
  if (edits_ || repeats_) {
    estimate_.stride = round_up(std::max<std::size_t>(kLeastStride, 2 * after_), estimate_.stride);
  }
  estimate_.call_bytes += estimate_.stride * sizeof(Site);
}

void Finder::include(const Estimate& part) {
  estimate_.method += (estimate_.method.empty() ? "" : "; beside it, ") + part.method;
  estimate_.stride = std::max(estimate_.stride, part.stride);
  estimate_.shared_bytes += part.shared_bytes;
  estimate_.call_bytes = std::max(estimate_.call_bytes, part.call_bytes);
}

/// Leaves out the hits that pass the end of their record.
void Finder::add_fixed_sites(const RecordText& text, std::int64_t origin, std::span<const Hit> hits,
                             std::vector<Site>& sites) const {
  const std::size_t strands = patterns_.strands();
  const Stretch* record = &text.record_at(origin + hits.front().start);
  for (const Hit& hit : hits) {
    const Probe probe = fixed_->query().probe(hit.probe);
    const std::int64_t start = origin + hit.start;
    while (record->end <= start) ++record;
    if (start + std::ssize(probe.symbols) > record->end) continue;
    const std::size_t number = patterns_.number_of_fixed(probe.pattern) * strands + (probe.reverse ? 1 : 0);
    sites.push_back({static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(number), hit.mismatches, Doubt::none,
                     std::ssize(probe.symbols)});
  }
}

EngineUse Finder::search_fixed(const RecordText& text, Stretch places,
                               const std::function<void(SiteBatch)>& take) const {
  return fixed_->search(text.symbols.substr(places.begin), places.end - places.begin, [&](const HitBatch& found) {
    for (std::span<const Hit> hits = found.hits; !hits.empty();) {
      std::size_t count = std::min(estimate_.stride, hits.size());
      while (count < hits.size() && hits[count].start == hits[count - 1].start) ++count;
      SiteBatch batch{.places = {places.begin + hits.front().start, places.begin + hits[count - 1].start + 1}};
      batch.sites.reserve(count);
      add_fixed_sites(text, places.begin, hits.first(count), batch.sites);
      take(std::move(batch));
      hits = hits.subspan(count);
    }
  });
}

/// False if the places have too many sites.
bool Finder::fill(const RecordText& text, std::size_t max_sites, SiteBatch& batch, EngineUse& use) const {
  if (edits_ && !edits_->find(text, max_sites, batch, use)) return false;
  if (repeats_ && !repeats_->find(text, max_sites, batch, use)) return false;
  if (fixed_) {
    use += search_fixed(text, batch.places, [&](const SiteBatch& part) {
      if (batch.sites.size() <= max_sites) batch.sites.insert(batch.sites.end(), part.sites.begin(), part.sites.end());
    });
  }
  if (batch.sites.size() > max_sites) return false;
  std::vector<Site>& sites = batch.sites;
  if (!std::is_sorted(sites.begin(), sites.end())) std::sort(sites.begin(), sites.end());
  const auto place_of = [](const Site& site) { return std::tuple(site.start, site.probe, site.length); };
  sites.erase(std::ranges::unique(sites, {}, place_of).begin(), sites.end());
  batch.doubts = sites.size() - std::ranges::count(sites, Doubt::none, &Site::doubt);
  return true;
}

EngineUse Finder::search(const RecordText& text, Stretch places, const std::function<void(SiteBatch)>& take) const {
  places.end = std::min(places.end, std::ssize(text.symbols));
  if (!edits_ && !repeats_) return search_fixed(text, places, take);

  // The span shrinks where sites crowd, and grows back where they thin out. One place's sites cannot be parted.
  EngineUse use;
  const std::size_t room = estimate_.stride;
  std::int64_t span = places.end - places.begin;
  for (std::int64_t first = places.begin; first < places.end;) {
    SiteBatch batch{.places = {first, std::min(first + span, places.end)}};
    const std::int64_t count = batch.places.end - first;
    EngineUse attempt;
    if (!fill(text, count == 1 ? std::numeric_limits<std::size_t>::max() : room, batch, attempt)) {
      span = (count + 3) / 4;
      continue;
    }
    use += attempt;
    if (batch.sites.size() < room / 4) span = 2 * count;
    first += count;
    take(std::move(batch));
  }
  return use;
}

}  // namespace sigmill::match
