// Finds patterns with wildcards, sets, repeats, mismatches and edits in DNA, protein or text.
//
//   const sigmill::PatternMatcher primers({"GTGYCAGCMGCCGCGGTAA", "GGACTACNVGGGTWTCTAAT"}, {.max_mismatches = 2});
//   for (const sigmill::Match& match : primers.find(chromosome)) use(match.pattern, match.start);
//
// A matcher never changes, is cheap to copy, and may be used by many threads at once. Results depend on neither the
// method nor the executor. A fault in a pattern throws sigmill::Error, with its position.
#pragma once

#include <sigmill/filters/core.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// DNA and protein ignore case, and know the IUPAC codes. Text is plain bytes.
enum class MatchAlphabet { dna, protein, text };

/// `automatic` and `fft` take O(n log m) for each pattern on any text; `direct` may take O(nm).
enum class MatchMethod { automatic, fft, direct };

struct MatchOptions {
  MatchAlphabet alphabet = MatchAlphabet::dna;
  std::size_t max_mismatches = 0;
  std::size_t exact_start = 0;  ///< Symbols at each end of a pattern that allow no mismatch.
  std::size_t exact_end = 0;
  bool both_strands = true;  ///< For DNA.
  bool ignore_case = false;  ///< For text.

  /// A code in the text, such as N, matches if any of its letters does. Otherwise all of them must.
  bool any_of_ambiguous_text = false;
  MatchMethod method = MatchMethod::automatic;

  /// In place of `max_mismatches`: insertions and deletions count too, and none lies within an exact end. Of the ends
  /// with so few edits, a match is the last of each local minimum along its strand. Patterns must have one length.
  std::optional<std::size_t> max_edits;
  bool prosite = false;  ///< Patterns are spelled as in C-x(2,4)-[DE]-{P}.
};

struct Match {
  std::size_t start = 0;  ///< From 0, along the text as given, on either strand.
  std::size_t length = 0;
  std::size_t pattern = 0;
  std::size_t mismatches = 0;
  bool reverse = false;  ///< It lies on the reverse strand.

  // Only with `max_edits`.

  std::size_t edits = 0;
  std::string cigar;  ///< Along the pattern: = and X; I for a symbol of the pattern alone, D for one of the text alone.

  bool operator==(const Match&) const = default;
};

class PatternMatcher {
 public:
  /// In a pattern, * and ? stand for any one symbol, [AG] is a set, [^T] all but a set, and N{20} a repeat.
  /// With N{15,19} each start and end is a match. Outside text, (CAG){5} is a group, and \N+ or (CAG){5,} gives runs.
  explicit PatternMatcher(const std::vector<std::string>& patterns, const MatchOptions& options = {});

  /// Every match, overlapping ones too: by start, then by pattern, the forward strand first, then by length.
  std::vector<Match> find(std::string_view text, const Executor& executor = {}) const;

  /// The same matches one by one, on this thread, in memory that does not grow with their number.
  void for_each(std::string_view text, const std::function<void(const Match&)>& visit) const;

  /// The number of matches of each pattern.
  std::vector<std::uint64_t> count(std::string_view text, const Executor& executor = {}) const;

 private:
  class Plan;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace sigmill
