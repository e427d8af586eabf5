// The public matcher: cuts a text of any length into blocks for the internal one.
#include <sigmill/filters/match.h>

#include <atomic>

#include "filters/match/matcher.h"

namespace sigmill {
namespace {

match::Query query_of(const std::vector<std::string>& patterns, const MatchOptions& options) {
  match::Query query({.alphabet = static_cast<match::Alphabet>(options.alphabet),
                      .ambiguity = options.any_of_ambiguous_text ? match::Ambiguity::any : match::Ambiguity::strict,
                      .ignore_case = options.ignore_case,
                      .both_strands = options.both_strands,
                      .max_mismatches = options.max_mismatches,
                      .exact_start = options.exact_start,
                      .exact_end = options.exact_end});
  for (const std::string& pattern : patterns) {
    try {
      query.add(pattern);
    } catch (const Error& error) {
      throw Error("pattern " + std::to_string(query.patterns() + 1) + ": " + error.what());
    }
  }
  return query;
}

}  // namespace

class PatternMatcher::Plan {
 public:
  Plan(const std::vector<std::string>& patterns, const MatchOptions& options)
      : matcher_(query_of(patterns, options), static_cast<match::Method>(options.method)) {}

  std::size_t patterns() const { return matcher_.query().patterns(); }
  std::size_t blocks(std::string_view text) const { return divide_up(text.size(), matcher_.estimate().stride); }

  template <class Visit>
  void search(std::string_view text, std::size_t block, const Visit& visit) const {
    const std::size_t stride = matcher_.estimate().stride;
    matcher_.search(text.substr(block * stride), stride, [&](const match::HitBatch& batch) {
      for (const match::Hit& hit : batch.hits) {
        const match::Probe probe = matcher_.query().probe(hit.probe);
        visit(Match{block * stride + hit.start, probe.symbols.size(), probe.pattern, hit.mismatches, probe.reverse});
      }
    });
  }

 private:
  match::Matcher matcher_;
};

PatternMatcher::PatternMatcher(const std::vector<std::string>& patterns, const MatchOptions& options)
    : plan_(std::make_shared<const Plan>(patterns, options)) {}

std::vector<Match> PatternMatcher::find(std::string_view text, const Executor& executor) const {
  std::vector<std::vector<Match>> parts(plan_->blocks(text));
  executor.for_each(parts.size(), [&](std::size_t block) {
    plan_->search(text, block, [&](const Match& match) { parts[block].push_back(match); });
  });
  std::vector<Match> matches;
  for (std::vector<Match>& part : parts) {
    matches.insert(matches.end(), part.begin(), part.end());
    part = std::vector<Match>();
  }
  return matches;
}

void PatternMatcher::for_each(std::string_view text, const std::function<void(const Match&)>& visit) const {
  for (std::size_t block = 0; block < plan_->blocks(text); ++block) plan_->search(text, block, visit);
}

std::vector<std::uint64_t> PatternMatcher::count(std::string_view text, const Executor& executor) const {
  std::vector<std::atomic<std::uint64_t>> counts(plan_->patterns());
  executor.for_each(plan_->blocks(text), [&](std::size_t block) {
    plan_->search(text, block,
                  [&](const Match& match) { counts[match.pattern].fetch_add(1, std::memory_order_relaxed); });
  });
  return {counts.begin(), counts.end()};
}

}  // namespace sigmill
