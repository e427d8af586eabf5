// The cheapest way to lay a pattern on a text so that both end together. For each number of edits it keeps how far
// each diagonal gets (Ukkonen 1985), in O(m + k²) steps on ordinary text and O(k²) memory.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "filters/match/query.h"

namespace sigmill::match {

/// A pattern on one strand, in the order in which that strand is read.
struct EditProbe {
  std::span<const Symbol> symbols;
  std::size_t exact_start = 0;  ///< Together they are no longer than the pattern.
  std::size_t exact_end = 0;
  std::size_t max_edits = 0;
};

struct Alignment {
  std::size_t edits = 0;
  std::size_t length = 0;  ///< Of its text.

  // Only once it is spelled.

  std::size_t mismatches = 0;
  std::string cigar;  ///< = and X; I for a symbol of the pattern alone, D for one of the text alone.
};

/// It keeps its memory from call to call.
class Aligner {
 public:
  explicit Aligner(const Classes& classes) : classes_(classes) {}

  /// `text` holds classes. Of equally cheap starts it takes the one that gives the length nearest the pattern's, and
  /// then the longer. Nothing if it takes too many edits.
  std::optional<Alignment> align(const EditProbe& probe, std::span<const std::uint8_t> text);

  /// Completes the result of the latest call.
  void spell(Alignment& alignment) const;

 private:
  // The loose part is walked from its end: row r has passed r of its symbols, and r + diagonal of the text's.
  bool matches(std::int64_t row, std::int64_t diagonal) const {
    return classes_.row(loose_end_[-1 - row])[text_end_[-1 - row - diagonal]] == 0;
  }
  std::int64_t reach(std::int64_t edits, std::int64_t diagonal) const;
  bool is_within(std::int64_t edits, std::int64_t row, std::int64_t diagonal) const;
  std::int64_t advance(std::int64_t edits, std::int64_t diagonal) const;
  bool fits_exactly(std::span<const Symbol> symbols, const std::uint8_t* text) const;

  const Classes& classes_;
  EditProbe probe_;
  const Symbol* loose_end_ = nullptr;
  const std::uint8_t* text_end_ = nullptr;
  std::int64_t rows_ = 0;
  std::int64_t room_ = 0;            // The text before text_end_.
  std::vector<std::int32_t> reach_;  // The last row, for each number of edits and then each diagonal.
};

}  // namespace sigmill::match
