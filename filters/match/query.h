// Patterns and the rules for matching them, in the form that every engine works from.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "filters/match/alphabet.h"

namespace sigmill::match {

inline constexpr std::size_t kMaxPatterns = 10'000'000;

/// Throws Error past that limit.
void check_pattern_count(std::size_t count);

struct Rules {
  Alphabet alphabet = Alphabet::dna;
  Ambiguity ambiguity = Ambiguity::strict;
  bool ignore_case = false;  ///< For the text alphabet; the others always do.
  bool both_strands = true;  ///< For DNA; the others have one.
  std::size_t max_mismatches = 0;
  std::size_t exact_start = 0;  ///< Symbols at each end of a pattern that allow no mismatch.
  std::size_t exact_end = 0;
  std::optional<std::size_t> max_edits;  ///< These two are for a PatternSet.
  bool prosite = false;
};

/// Stands for one of the distinct sets that a query's patterns use.
using Symbol = std::uint16_t;

/// A pattern on one strand, as it lies along the forward text.
struct Probe {
  std::span<const Symbol> symbols;
  std::size_t pattern = 0;
  bool reverse = false;
  std::size_t loose_begin = 0;  ///< Mismatches may lie from here up to but without `loose_end`.
  std::size_t loose_end = 0;
  std::size_t max_mismatches = 0;  ///< No more than there is room for.

  bool is_loose(std::size_t offset) const { return offset >= loose_begin && offset < loose_end; }

  /// What a mismatch there counts: at an exact end, one is already too many.
  std::size_t weight_at(std::size_t offset) const { return is_loose(offset) ? 1 : max_mismatches + 1; }
};

/// Text bytes that no pattern tells apart form one class: for patterns of plain bases, A, C, G, T and all the rest.
struct Classes {
  std::array<std::uint8_t, 256> of_byte{};
  std::size_t count = 0;
  std::uint8_t common = 0;             ///< One that most texts hold.
  std::vector<std::uint8_t> mismatch;  ///< A row of `count` for each symbol: 1 where the class fails it, else 0.

  std::size_t symbols() const { return mismatch.size() / count; }
  const std::uint8_t* row(Symbol symbol) const { return &mismatch[symbol * count]; }
};

class Query {
 public:
  explicit Query(const Rules& rules) : rules_(rules) {}

  /// Throws Error, with the position, for a fault in the pattern.
  void add(std::string_view pattern);
  void add(std::span<const LetterSet> sets);

  const Rules& rules() const { return rules_; }
  std::size_t strands() const { return rules_.alphabet == Alphabet::dna && rules_.both_strands ? 2 : 1; }
  std::size_t patterns() const { return probes() / strands(); }

  /// Probes are in the order of their patterns, the forward strand first.
  std::size_t probes() const { return ends_.size() - 1; }
  Probe probe(std::size_t index) const;

  std::size_t shortest() const { return shortest_; }
  std::size_t longest() const { return longest_; }
  std::size_t total_length() const { return symbols_.size(); }  ///< Of all probes.

  const LetterSet& letters(Symbol symbol) const { return sets_[symbol]; }
  Classes classes() const;

 private:
  Symbol* make_room(std::size_t length);
  void complete_pattern(std::size_t length);
  bool learn_plain_bytes(std::string_view pattern);
  Symbol symbol_for(const LetterSet& letters);
  Symbol complement_of(Symbol symbol);

  Rules rules_;
  std::vector<LetterSet> sets_;      // By symbol.
  std::vector<Symbol> complements_;  // The same.
  std::unordered_map<LetterSet, Symbol> symbol_of_set_;
  std::array<std::optional<Symbol>, 256> symbol_of_byte_;  // For bytes that are a symbol by themselves.
  std::vector<Symbol> symbols_;                            // All probes, end to end.
  std::vector<std::size_t> ends_ = {0};
  std::size_t shortest_ = 0;
  std::size_t longest_ = 0;
};

}  // namespace sigmill::match
