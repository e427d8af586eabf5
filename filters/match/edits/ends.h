// Two forms of Myers's bit-parallel recurrence (1999). Each lists the places at which a pattern ends with few edits.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "filters/match/symbol_planes.h"

namespace sigmill::match {

struct EditEnd {
  std::uint32_t last = 0;  ///< The place of the last symbol.
  std::uint32_t edits = 0;

  auto operator<=>(const EditEnd&) const = default;
};

/// The pattern in the bits, a step for each symbol of the text, and only the words that can still be within the limit.
/// `masks` has, for each class of the text, the words with a 1 for each symbol that matches it.
void list_ends_by_column(const std::uint64_t* masks, std::size_t length, std::size_t max_edits,
                         std::span<const std::uint8_t> text, std::size_t origin, std::vector<EditEnd>& ends);

/// Past this, a band is all guard.
inline constexpr std::size_t kMaxBandEdits = 24;

/// A text's planes cut into bands of 64 diagonals. A path with k edits strays at most k diagonals from where it ends,
/// so a band gives the true edits for all but its outer k on either side, and neighbours overlap by those.
class Bands {
 public:
  Bands(SymbolPlanes& planes, std::size_t symbols, std::size_t longest, std::size_t max_edits);

  static std::size_t guard_for(std::size_t max_edits) { return round_up(std::max<std::size_t>(max_edits, 1), 4); }

  /// The text in the bits, a step for each symbol of the pattern, hundreds of places at once.
  void list_ends(std::span<const Symbol> pattern, std::size_t max_edits, std::vector<EditEnd>& ends);

 private:
  const std::uint64_t* of(Symbol symbol);

  SymbolPlanes& planes_;
  std::size_t guard_;
  std::size_t stride_;  // Diagonals from one band to the next; whole bytes.
  std::size_t bands_;
  std::size_t words_;
  std::vector<Buffer<std::uint64_t>> cut_;  // By symbol.
};

/// One symbol of a pattern: its row of a band is `words` shifted down by `shift`, filled up from the next word.
struct BandStep {
  const std::uint64_t* words;
  int shift;
};

struct BandScan {
  std::span<const BandStep> steps;
  std::size_t max_edits = 0;
  std::size_t guard = 0;
  std::size_t bands = 0;   ///< A multiple of kBandGroup.
  std::size_t length = 0;  ///< Of the text.
};

inline constexpr std::size_t kBandGroup = 16;

void scan_bands(const BandScan& scan, std::vector<EditEnd>& ends);

}  // namespace sigmill::match
