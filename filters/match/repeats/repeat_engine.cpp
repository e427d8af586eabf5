#include "filters/match/repeats/repeat_engine.h"

#include "filters/match/repeats/gap_search.h"

namespace sigmill::match {
namespace {

/// A run is looked at only where about this many of its first symbols match.
constexpr std::size_t kTellingSymbols = 12;

class RunSearch {
 public:
  RunSearch(PlaneWindow& window, std::span<const Symbol> unit, std::size_t least, std::uint32_t probe)
      : text_(window.text),
        origin_(window.window.begin),
        step_(std::ssize(unit)),
        shortest_(step_ * static_cast<std::int64_t>(least)),
        probe_(probe) {
    starts_.fill(window.planes.words(), 0);
    for (std::size_t copy = 0; copy < std::min(least, divide_up(kTellingSymbols, unit.size())); ++copy) {
      for (std::size_t i = unit.size(); i-- > 0;) starts_.prepend(window.planes.of(unit[i]), true);
      if (copy == 0) units_ = starts_;
    }
  }

  void add_to(SiteBatch& batch) const {
    const Stretch places = batch.places;
    for (std::int64_t place = places.begin; place < std::min(places.begin + step_, places.end); ++place) {
      const Stretch& record = text_.record_at(place);
      if (!has_unit(place, record) || !has_unit(place - step_, record)) continue;
      const std::int64_t end = follow(place, places.end, record);
      batch.links.push_back(
          {Doubt::run, probe_, has_unit(end, record) ? Link::Outcome::goes_on : Link::Outcome::holds, place, end});
    }
    const Stretch* record = &text_.record_at(places.begin);
    for (std::int64_t from = places.begin;;) {
      const std::int64_t start = next_start(from, places.end);
      if (start == places.end) return;
      while (record->end <= start) ++record;
      // Runs of a longer unit may overlap, each in its own phase.
      from = step_ == 1 ? follow(start, places.end, *record) : start + 1;
      if (has_unit(start - step_, *record) || follow(start, start + shortest_, *record) < start + shortest_) continue;
      const std::int64_t end = follow(start, places.end, *record);
      batch.sites.push_back({static_cast<std::uint32_t>(start), probe_, 0,
                             has_unit(end, *record) ? Doubt::run : Doubt::none, end - start});
    }
  }

 private:
  std::int64_t next_start(std::int64_t from, std::int64_t end) const {
    return origin_ + next_bit<true>(starts_.with(0), from - origin_, end - origin_);
  }

  bool has_unit(std::int64_t place, const Stretch& record) const {
    return place >= record.begin && place + step_ <= record.end && bit_at(units_.with(0), place - origin_);
  }

  /// Where the units from `place` on end, or first come to `limit`.
  std::int64_t follow(std::int64_t place, std::int64_t limit, const Stretch& record) const {
    if (step_ == 1)
      return origin_ + next_bit<false>(units_.with(0), place - origin_, std::min(limit, record.end) - origin_);
    while (place < limit && has_unit(place, record)) place += step_;
    return place;
  }

  const RecordText& text_;
  std::int64_t origin_;
  std::int64_t step_;
  std::int64_t shortest_;
  std::uint32_t probe_;
  PlaceSets units_;
  PlaceSets starts_;
};

}  // namespace

RepeatEngine::RepeatEngine(const PatternSet& patterns) : patterns_(patterns), classes_(patterns.units().classes()) {
  const Query& units = patterns.units();
  std::size_t planes = 0;
  for (const Shape& shape : patterns.shapes()) {
    const auto length = static_cast<std::int64_t>(shape.is_run() ? shape.lengths.least : shape.lengths.most);
    const std::int64_t step =
        shape.is_run() ? std::ssize(units.probe(shape.elements[0].unit * units.strands()).symbols) : 0;
    longest_ = std::max(longest_, length);
    before_ = std::max(before_, step);
    after_ = std::max(after_, length + 2 * step);
    const std::size_t levels = std::min<std::size_t>(units.rules().max_mismatches, length) + 1;
    planes = std::max(planes, levels * (shape.elements.size() + 2));
  }
  const std::uint64_t places = (1 << 18) + 3 * after_;
  estimate_ = {.method = "bit-parallel repeats",
               .shared_bytes = units.total_length() * sizeof(Symbol),
               .call_bytes = places + places / 8 * (planes + classes_.count + classes_.symbols())};
}

bool RepeatEngine::find(const RecordText& text, std::size_t max_sites, SiteBatch& batch, EngineUse& use) const {
  const Query& units = patterns_.units();
  PlaneWindow window{text, text.around(batch.places, before_, after_), classes_};
  GapSearch gaps(units, window);
  for (const Shape& shape : patterns_.shapes()) {
    for (std::size_t strand = 0; strand < units.strands(); ++strand) {
      if (shape.is_run()) {
        const Shape::Element& only = shape.elements.front();
        RunSearch(window, units.probe(only.unit * units.strands() + strand).symbols, only.counts.least,
                  static_cast<std::uint32_t>(shape.pattern * units.strands() + strand))
            .add_to(batch);
      } else {
        gaps.find(shape, strand == 1, max_sites, batch);
      }
      if (batch.sites.size() > max_sites) return false;
    }
  }
  use.repeats += batch.places.end - batch.places.begin;
  return true;
}

}  // namespace sigmill::match
