// What a search of records gives: sites, in batches. Two kinds of site depend on text that may lie any distance away: a
// run, whose end does, and the last of a stretch of ends with equal edits, which is a hit only if the edits fell into
// that stretch. A batch leaves those in doubt, and tells its neighbours what they need in links.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <tuple>
#include <vector>

namespace sigmill::match {

/// Places from `begin` up to but without `end`.
struct Stretch {
  std::int64_t begin = 0;
  std::int64_t end = 0;
};

/// Symbols, and the records that cover them, in order. The first may begin earlier. No site spans two.
struct RecordText {
  std::string_view symbols;
  std::span<const Stretch> records;

  const Stretch& record_at(std::int64_t place) const {
    return *(std::ranges::upper_bound(records, place, {}, &Stretch::begin) - 1);
  }

  /// The part of `places` and its margins that has symbols.
  Stretch around(Stretch places, std::int64_t before, std::int64_t after) const {
    return {std::max<std::int64_t>(places.begin - before, 0), std::min(places.end + after, std::ssize(symbols))};
  }
  std::string_view part(Stretch places) const { return symbols.substr(places.begin, places.end - places.begin); }
};

enum class Doubt : std::uint8_t { none, earlier_level, later_level, run, refuted };

struct Site {
  std::uint32_t start = 0;  ///< In the text.
  std::uint32_t probe = 0;  ///< The pattern's number times the strands, and one more for the reverse strand.
  std::uint32_t cost = 0;   ///< Mismatches, or edits.
  Doubt doubt = Doubt::none;
  std::int64_t length = 0;

  bool operator<(const Site& other) const {
    return std::tie(start, probe, length, cost) < std::tie(other.start, other.probe, other.length, other.cost);
  }
};

/// What becomes of a doubt that crosses an edge of the batch.
struct Link {
  enum class Outcome { holds, fails, goes_on };

  Doubt doubt = Doubt::none;
  std::uint32_t probe = 0;
  Outcome outcome = Outcome::holds;
  std::int64_t from = 0;  ///< For a doubt of an earlier batch: where it comes in, and where it ends or leaves.
  std::int64_t to = 0;
};

/// All the sites that start in some places; by start, probe and length.
struct SiteBatch {
  Stretch places;
  std::vector<Site> sites;
  std::vector<Link> links;
  std::size_t doubts = 0;
};

/// Settles doubts. It must see every batch of a text, in order.
class SiteJoiner {
 public:
  /// `origin` is where the batch's own text starts. The batch must stay in place for as long as it has doubts.
  void add(SiteBatch& batch, std::int64_t origin);

 private:
  struct Waiting {
    SiteBatch* batch;
    std::size_t index;
    std::int64_t start;
  };
  using Crossing = std::pair<std::uint32_t, std::int64_t>;  // A probe, and a place.

  void follow(const Link& link, std::int64_t origin);
  static void settle(SiteBatch& batch, std::size_t index, bool holds);

  std::map<Crossing, Waiting> waiting_;
  std::map<std::uint32_t, bool> fell_;  // By probe: whether the edits fell to their level at the last batch's end.
};

}  // namespace sigmill::match
