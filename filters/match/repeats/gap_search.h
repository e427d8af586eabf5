// A pattern whose repeats vary, without a pattern for each length. A bit-parallel pass from the pattern's end finds,
// for each repeat, the places from which the rest matches. A walk from each start that is left then visits only those,
// so it never follows a path that fails later.
#pragma once

#include "filters/match/pattern_set.h"
#include "filters/match/repeats/place_sets.h"
#include "filters/match/sites.h"

namespace sigmill::match {

/// A window of a text, whose planes count from its own start.
struct PlaneWindow {
  const RecordText& text;
  Stretch window;
  const Classes& classes;
  SymbolPlanes planes{classes, text.part(window)};
};

class GapSearch {
 public:
  GapSearch(const Query& units, PlaneWindow& window) : units_(units), window_(window) {}

  /// Adds the sites of the batch's places, and stops once there are more than `max_sites`.
  void find(const Shape& shape, bool reverse, std::size_t max_sites, SiteBatch& batch);

 private:
  struct Repeat {
    std::span<const Symbol> unit;
    Counts counts;
    bool exact;
  };

  /// A place that the walk has come to, and the fewest mismatches on the way.
  struct Visit {
    std::int64_t place;
    std::size_t mismatches;
    std::int64_t reach = 0;  ///< How far the next repeat gets from it.
  };

  bool is_wildcard(Symbol symbol) const;
  void prepend_unit(const Repeat& repeat, PlaceSets& sets);
  void prepend_repeat(const Repeat& repeat);
  void walk(std::int64_t start, std::int64_t end);
  void pass_symbols(const Repeat& repeat, const PlaceSets* rest, std::int64_t end);
  void pass_units(const Repeat& repeat, const PlaceSets* rest, std::int64_t end);

  const Query& units_;
  PlaneWindow& window_;
  std::size_t max_mismatches_ = 0;
  std::vector<Repeat> repeats_;   // Along the forward text.
  std::vector<PlaceSets> rests_;  // For each repeat that varies: from where the later ones match.
  PlaceSets starts_;
  PlaceSets longer_;
  std::vector<Visit> visits_;  // By place.
  std::vector<Visit> next_;
};

}  // namespace sigmill::match
