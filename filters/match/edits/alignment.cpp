#include "filters/match/edits/alignment.h"

#include <algorithm>
#include <cstdlib>

namespace sigmill::match {
namespace {

/// Still below row 0 after a step.
constexpr std::int32_t kUnreached = -2;

}  // namespace

std::int64_t Aligner::reach(std::int64_t edits, std::int64_t diagonal) const {
  return edits < 0 || std::abs(diagonal) > edits ? kUnreached : reach_[edits * edits + edits + diagonal];
}

/// Edits never fall along a diagonal, so all of its cells up to its reach are within them.
bool Aligner::is_within(std::int64_t edits, std::int64_t row, std::int64_t diagonal) const {
  return row >= 0 && row + diagonal >= 0 && row <= reach(edits, diagonal);
}

std::int64_t Aligner::advance(std::int64_t edits, std::int64_t diagonal) const {
  const std::int64_t last = std::min(rows_, room_ - diagonal);
  std::int64_t row = edits == 0 ? 0
                                : std::max({reach(edits - 1, diagonal) + 1, reach(edits - 1, diagonal + 1) + 1,
                                            reach(edits - 1, diagonal - 1)});
  row = std::min(row, last);
  if (row < 0 || row + diagonal < 0) return kUnreached;
  while (row < last && matches(row, diagonal)) ++row;
  return row;
}

bool Aligner::fits_exactly(std::span<const Symbol> symbols, const std::uint8_t* text) const {
  return std::ranges::all_of(symbols, [&](Symbol symbol) { return classes_.row(symbol)[*text++] == 0; });
}

std::optional<Alignment> Aligner::align(const EditProbe& probe, std::span<const std::uint8_t> text) {
  const std::size_t exact = probe.exact_start + probe.exact_end;
  if (text.size() < exact) return std::nullopt;
  probe_ = probe;
  loose_end_ = probe.symbols.data() + probe.symbols.size() - probe.exact_end;
  text_end_ = text.data() + text.size() - probe.exact_end;
  rows_ = static_cast<std::int64_t>(probe.symbols.size() - exact);
  room_ = static_cast<std::int64_t>(text.size() - exact);
  if (!fits_exactly(probe.symbols.last(probe.exact_end), text_end_)) return std::nullopt;

  for (std::int64_t edits = 0; edits <= static_cast<std::int64_t>(probe.max_edits); ++edits) {
    reach_.resize(std::max<std::size_t>(reach_.size(), (edits + 1) * (edits + 1)));
    for (std::int64_t turn = 0; turn <= 2 * edits; ++turn) {
      const std::int64_t diagonal = turn % 2 == 1 ? (turn + 1) / 2 : -turn / 2;
      const std::int64_t row = advance(edits, diagonal);
      reach_[edits * edits + edits + diagonal] = static_cast<std::int32_t>(row);
      if (row == rows_ &&
          fits_exactly(probe.symbols.first(probe.exact_start), text_end_ - rows_ - diagonal - probe.exact_start)) {
        return Alignment{static_cast<std::size_t>(edits), probe.symbols.size() + diagonal};
      }
    }
  }
  return std::nullopt;
}

void Aligner::spell(Alignment& alignment) const {
  std::string steps(probe_.exact_start, '=');
  auto edits = static_cast<std::int64_t>(alignment.edits);
  std::int64_t diagonal = static_cast<std::int64_t>(alignment.length) - std::ssize(probe_.symbols);
  for (std::int64_t row = rows_; row > 0 || diagonal != 0;) {
    if (row > 0 && row + diagonal > 0 && matches(row - 1, diagonal)) {
      steps += '=';
    } else if (is_within(--edits, row - 1, diagonal)) {
      steps += 'X';
      ++alignment.mismatches;
    } else if (is_within(edits, row - 1, diagonal + 1)) {
      steps += 'I';
      ++diagonal;
    } else {
      steps += 'D';
      --diagonal;
    }
    row -= steps.back() == 'D' ? 0 : 1;
  }
  steps.append(probe_.exact_end, '=');
  for (std::size_t first = 0; first < steps.size();) {
    const std::size_t end = std::min(steps.find_first_not_of(steps[first], first), steps.size());
    alignment.cigar += std::to_string(end - first) + steps[first];
    first = end;
  }
}

}  // namespace sigmill::match
