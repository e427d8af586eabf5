// What every way of matching implements. All engines find the same hits, and know nothing of records.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "filters/core/buffer.h"
#include "filters/match/query.h"

namespace sigmill::match {

struct Hit {
  std::uint32_t start = 0;  ///< In the block.
  std::uint32_t probe = 0;
  std::uint32_t mismatches = 0;

  auto operator<=>(const Hit&) const = default;
};

inline constexpr double kForever = std::numeric_limits<double>::infinity();

/// The time that an engine may take over a block, by its cost model and not by a clock. It earns what the next engine
/// would take, bit by bit as it advances, but can save up only a part of that. So it may run for as long as it is the
/// cheaper one, and wastes little once it is not.
class WorkBudget {
 public:
  explicit WorkBudget(double nanoseconds = kForever) : whole_(nanoseconds), credit_(kMostSaved * nanoseconds) {}

  /// `share` is a part of the block, above 0.
  void earn(double share) { credit_ = std::min(credit_ + share * whole_, kMostSaved * whole_); }
  void spend(double nanoseconds) { credit_ -= nanoseconds; }
  bool spent() const { return credit_ < 0; }

 private:
  static constexpr double kMostSaved = 0.125;

  double whole_;
  double credit_;
};

/// One call's text, limits and result.
struct Block {
  std::string_view text;   ///< It ends at the latest where the last place's longest probe does.
  std::size_t places = 0;  ///< Hits start below this.
  std::size_t max_hits = 0;
  WorkBudget budget;
  std::vector<Hit> hits;  ///< In any order. Some may repeat, or run past the text's end.

  bool crowded() const { return hits.size() > max_hits; }
  bool must_stop() const { return crowded() || budget.spent(); }
};

/// What is known of an engine's work before any text.
struct Estimate {
  std::string method;                   ///< For people.
  double nanoseconds = 0;               ///< For each place, on random text.
  double worst_nanoseconds = kForever;  ///< The same on any text.
  std::size_t stride = 1;               ///< It works best on a multiple of this many places.
  std::uint64_t shared_bytes = 0;       ///< The most that it comes to hold.
  std::uint64_t call_bytes = 0;         ///< The scratch of one call.
};

/// Making one is cheap: it builds its tables when first asked to find. Threads can share it.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual Estimate estimate() const = 0;

  /// Adds the block's hits. False if it gave up, as it does soon after the block must stop.
  virtual bool find(Block& block) const = 0;
};

/// The query and the classes must outlive an engine. The scan looks for the listed probes, or for all if none is
/// listed.
std::unique_ptr<Engine> make_scan_engine(const Query& query, const Classes& classes,
                                         std::vector<std::uint32_t> probes = {});
std::unique_ptr<Engine> make_fft_engine(const Query& query, const Classes& classes);

/// It leaves a probe to a scan of its own where that is cheaper or, with `wherever_possible`, only where it must.
std::unique_ptr<Engine> make_seed_engine(const Query& query, const Classes& classes, bool wherever_possible);

/// What the scan takes for each place of random text.
double scan_nanoseconds(const Probe& probe);

/// Whether a double has room for the counts of every probe.
bool fft_can_count(const Query& query);

}  // namespace sigmill::match
