// The public matcher: cuts a text of any length into blocks for the internal one.
#include <sigmill/filters/match.h>

#include <atomic>
#include <deque>

#include "filters/match/finder.h"

namespace sigmill {
namespace {

match::PatternSet set_of_patterns(const std::vector<std::string>& patterns, const MatchOptions& options) {
  match::PatternSet set({.alphabet = static_cast<match::Alphabet>(options.alphabet),
                         .ambiguity = options.any_of_ambiguous_text ? match::Ambiguity::any : match::Ambiguity::strict,
                         .ignore_case = options.ignore_case,
                         .both_strands = options.both_strands,
                         .max_mismatches = options.max_mismatches,
                         .exact_start = options.exact_start,
                         .exact_end = options.exact_end,
                         .max_edits = options.max_edits,
                         .prosite = options.prosite});
  for (const std::string& pattern : patterns) {
    try {
      set.add(pattern);
    } catch (const Error& error) {
      throw Error("pattern " + std::to_string(set.size() + 1) + ": " + error.what());
    }
  }
  return set;
}

struct PlacedBatch {
  match::SiteBatch batch;
  std::int64_t origin = 0;
};

/// Takes batches in order, and hands each to `visit` once it has no doubts.
template <class Visit>
class BatchQueue {
 public:
  explicit BatchQueue(Visit visit) : visit_(std::move(visit)) {}

  void add(PlacedBatch placed) {
    PlacedBatch& last = held_.emplace_back(std::move(placed));
    joiner_.add(last.batch, last.origin);
    for (; !held_.empty() && held_.front().batch.doubts == 0; held_.pop_front()) visit_(held_.front());
  }

 private:
  Visit visit_;
  match::SiteJoiner joiner_;
  std::deque<PlacedBatch> held_;
};

}  // namespace

class PatternMatcher::Plan {
 public:
  Plan(const std::vector<std::string>& patterns, const MatchOptions& options)
      : finder(set_of_patterns(patterns, options), static_cast<match::Method>(options.method)) {}

  std::size_t blocks(std::string_view text) const { return divide_up(text.size(), finder.estimate().stride); }

  template <class Take>
  void search(std::string_view text, std::size_t block, const Take& take) const {
    const auto stride = static_cast<std::int64_t>(finder.estimate().stride);
    const std::int64_t first = static_cast<std::int64_t>(block) * stride;
    const std::int64_t origin = std::max<std::int64_t>(first - finder.before(), 0);
    const match::Stretch record{-origin, std::ssize(text) - origin};
    finder.search({text.substr(origin), {&record, 1}}, {first - origin, first - origin + stride},
                  [&](match::SiteBatch batch) { take(PlacedBatch{std::move(batch), origin}); });
  }

  /// Searches in parallel. `reduce` sees each batch first, on any thread; `visit` gets them settled, in order.
  template <class Reduce, class Visit>
  void search_all(std::string_view text, const Executor& executor, const Reduce& reduce, const Visit& visit) const {
    std::vector<std::vector<PlacedBatch>> parts(blocks(text));
    executor.for_each(parts.size(), [&](std::size_t block) {
      search(text, block, [&](PlacedBatch placed) { reduce(parts[block].emplace_back(std::move(placed)).batch); });
    });
    BatchQueue queue(visit);
    for (std::vector<PlacedBatch>& part : parts) {
      for (PlacedBatch& placed : part) queue.add(std::move(placed));
    }
  }

  Match match_of(std::string_view text, const match::Site& site, std::int64_t origin) const {
    Match found{static_cast<std::size_t>(origin + site.start), static_cast<std::size_t>(site.length),
                finder.pattern_of(site), site.cost, finder.is_reverse(site)};
    if (!finder.rules().max_edits) return found;
    match::Alignment alignment = finder.align(site, text.substr(found.start, found.length));
    found.mismatches = alignment.mismatches;
    found.edits = site.cost;
    found.cigar = std::move(alignment.cigar);
    return found;
  }

  const match::Finder finder;
};

PatternMatcher::PatternMatcher(const std::vector<std::string>& patterns, const MatchOptions& options)
    : plan_(std::make_shared<const Plan>(patterns, options)) {}

std::vector<Match> PatternMatcher::find(std::string_view text, const Executor& executor) const {
  std::vector<Match> matches;
  const auto list = [&](const PlacedBatch& placed) {
    for (const match::Site& site : placed.batch.sites) matches.push_back(plan_->match_of(text, site, placed.origin));
  };
  plan_->search_all(text, executor, [](const match::SiteBatch&) {}, list);
  return matches;
}

void PatternMatcher::for_each(std::string_view text, const std::function<void(const Match&)>& visit) const {
  BatchQueue queue([&](const PlacedBatch& placed) {
    for (const match::Site& site : placed.batch.sites) visit(plan_->match_of(text, site, placed.origin));
  });
  for (std::size_t block = 0; block < plan_->blocks(text); ++block) {
    plan_->search(text, block, [&](PlacedBatch placed) { queue.add(std::move(placed)); });
  }
}

std::vector<std::uint64_t> PatternMatcher::count(std::string_view text, const Executor& executor) const {
  std::vector<std::atomic<std::uint64_t>> counts(plan_->finder.patterns());
  const auto tally = [&](const match::Site& site) {
    if (site.doubt != match::Doubt::none) return false;
    counts[plan_->finder.pattern_of(site)].fetch_add(1, std::memory_order_relaxed);
    return true;
  };
  const auto keep_doubts = [&](match::SiteBatch& batch) {
    std::erase_if(batch.sites, tally);
    batch.sites.shrink_to_fit();
  };
  plan_->search_all(text, executor, keep_doubts,
                    [&](const PlacedBatch& placed) { std::ranges::for_each(placed.batch.sites, tally); });
  return {counts.begin(), counts.end()};
}

}  // namespace sigmill
