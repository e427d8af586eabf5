#include "filters/match/repeats/gap_search.h"

namespace sigmill::match {

bool GapSearch::is_wildcard(Symbol symbol) const {
  return units_.letters(symbol) == all_letters(units_.rules().alphabet);
}

void GapSearch::prepend_unit(const Repeat& repeat, PlaceSets& sets) {
  for (std::size_t i = repeat.unit.size(); i-- > 0;) sets.prepend(window_.planes.of(repeat.unit[i]), repeat.exact);
}

void GapSearch::prepend_repeat(const Repeat& repeat) {
  const std::size_t optional = repeat.counts.most - repeat.counts.least;
  if (std::ranges::all_of(repeat.unit, [&](Symbol symbol) { return is_wildcard(symbol); })) {
    // Each round doubles the counts that are covered.
    for (std::size_t covered = 1; covered <= optional; covered *= 2) {
      starts_.allow_any(std::min(covered, optional + 1 - covered) * repeat.unit.size());
    }
    return starts_.prepend_any(repeat.counts.least * repeat.unit.size());
  }
  if (optional > 0) longer_ = starts_;
  for (std::size_t copy = 0; copy < optional; ++copy) {
    prepend_unit(repeat, longer_);
    if (!starts_.unite(longer_)) break;
  }
  for (std::size_t copy = 0; copy < repeat.counts.least; ++copy) prepend_unit(repeat, starts_);
}

/// A repeat of one symbol leads from a visit to a stretch of places, which each further mismatch lengthens. Those
/// stretches begin in order, so no place is looked at twice for one number of mismatches.
void GapSearch::pass_symbols(const Repeat& repeat, const PlaceSets* rest, std::int64_t end) {
  const std::uint64_t* plane = window_.planes.of(repeat.unit.front());
  for (std::size_t total = 0; total <= max_mismatches_; ++total) {
    std::int64_t covered = 0;
    Stretch matching;  // The latest stretch that was found free of mismatches.
    for (Visit& visit : visits_) {
      if (visit.mismatches > total || (visit.mismatches < total && repeat.exact)) continue;
      const std::int64_t limit = std::min(visit.place + static_cast<std::int64_t>(repeat.counts.most), end);
      const std::int64_t from = visit.mismatches == total ? visit.place : visit.reach + 1;
      if (from > limit) continue;
      if (from < matching.begin || from > matching.end) matching = {from, from};
      matching.end = std::max(matching.end, next_bit<false>(plane, matching.end, limit));
      visit.reach = std::min(matching.end, limit);

      std::int64_t place = std::max({visit.place + static_cast<std::int64_t>(repeat.counts.least), from, covered});
      if (place > visit.reach) continue;
      for (; place <= visit.reach; ++place) {
        if (rest != nullptr) place = next_bit<true>(rest->with(max_mismatches_ - total), place, visit.reach + 1);
        if (place <= visit.reach) next_.push_back({place, total});
      }
      covered = visit.reach + 1;
    }
  }
}

void GapSearch::pass_units(const Repeat& repeat, const PlaceSets* rest, std::int64_t end) {
  const std::span<const std::uint8_t> text = window_.planes.text();
  for (const Visit& visit : visits_) {
    const std::size_t limit = repeat.exact ? visit.mismatches : max_mismatches_;
    std::int64_t place = visit.place;
    for (std::size_t copies = 0, mismatches = visit.mismatches; mismatches <= limit; ++copies) {
      if (copies >= repeat.counts.least &&
          (rest == nullptr || bit_at(rest->with(max_mismatches_ - mismatches), place))) {
        next_.push_back({place, mismatches});
      }
      if (copies == repeat.counts.most || place + std::ssize(repeat.unit) > end) break;
      for (const Symbol symbol : repeat.unit) mismatches += window_.classes.row(symbol)[text[place++]];
    }
  }
}

/// Leaves the ends of the start's sites in visits_.
void GapSearch::walk(std::int64_t start, std::int64_t end) {
  const auto order = [](const Visit& visit) { return std::pair(visit.place, visit.mismatches); };
  visits_.assign(1, {start, 0});
  for (std::size_t i = 0; i < repeats_.size() && !visits_.empty(); ++i) {
    const Repeat& repeat = repeats_[i];
    const PlaceSets* rest = repeat.counts.is_fixed() ? nullptr : &rests_[i];
    next_.clear();
    repeat.unit.size() == 1 ? pass_symbols(repeat, rest, end) : pass_units(repeat, rest, end);
    if (!std::ranges::is_sorted(next_, {}, order)) std::ranges::sort(next_, {}, order);
    next_.erase(std::ranges::unique(next_, {}, &Visit::place).begin(), next_.end());
    std::swap(visits_, next_);
  }
}

void GapSearch::find(const Shape& shape, bool reverse, std::size_t max_sites, SiteBatch& batch) {
  const std::size_t strand = reverse ? 1 : 0;
  max_mismatches_ = std::min(units_.rules().max_mismatches, shape.lengths.most);
  repeats_.resize(shape.elements.size());
  std::ranges::transform(shape.elements, repeats_.begin(), [&](const Shape::Element& element) {
    return Repeat{units_.probe(element.unit * units_.strands() + strand).symbols, element.counts, element.exact};
  });
  if (reverse) std::ranges::reverse(repeats_);

  rests_.resize(std::max(rests_.size(), repeats_.size()));
  starts_.fill(window_.planes.words(), max_mismatches_);
  for (std::size_t i = repeats_.size(); i-- > 0;) {
    if (!repeats_[i].counts.is_fixed()) rests_[i] = starts_;
    prepend_repeat(repeats_[i]);
  }

  const bool at_start = reverse ? shape.at_end : shape.at_start;
  const bool at_end = reverse ? shape.at_start : shape.at_end;
  const auto probe = static_cast<std::uint32_t>(shape.pattern * units_.strands() + strand);
  const std::int64_t origin = window_.window.begin;
  const std::int64_t last = batch.places.end - origin;
  const auto next_start = [&](std::int64_t from) { return next_bit<true>(starts_.with(max_mismatches_), from, last); };
  for (std::int64_t start = next_start(batch.places.begin - origin); start < last && batch.sites.size() <= max_sites;
       start = next_start(start + 1)) {
    const Stretch& record = window_.text.record_at(origin + start);
    if (at_start && origin + start != record.begin) continue;
    if (at_end && record.end - origin - start > static_cast<std::int64_t>(shape.lengths.most)) continue;
    walk(start, std::min(record.end, window_.window.end) - origin);
    for (const Visit& visit : visits_) {
      if (visit.place == start || (at_end && origin + visit.place != record.end)) continue;
      batch.sites.push_back({static_cast<std::uint32_t>(origin + start), probe,
                             static_cast<std::uint32_t>(visit.mismatches), Doubt::none, visit.place - start});
    }
  }
}

}  // namespace sigmill::match
