#include "filters/match/edits/ends.h"

#include <bit>
#include <cstring>

#include "filters/match/scan.h"

namespace sigmill::match {
namespace {

/// Up to 64 rows of a column: where the edits rise and fall from the row above, and their number in the last.
struct ColumnWord {
  std::uint64_t rises = ~std::uint64_t{0};
  std::uint64_t falls = 0;
  std::int64_t edits = 0;

  /// Moves on a column. `carry` is the change in the row above, and the result that in row `top`.
  int advance(std::uint64_t equal, int carry, std::size_t top) {
    const std::uint64_t fell = carry < 0 ? 1 : 0;
    equal |= fell;
    const std::uint64_t free = (((equal & rises) + rises) ^ rises) | equal | falls;
    std::uint64_t up = falls | ~(free | rises);
    std::uint64_t down = rises & free;
    const int change = static_cast<int>(up >> top & 1) - static_cast<int>(down >> top & 1);
    up = up << 1 | (carry > 0 ? 1 : 0);
    down = down << 1 | fell;
    rises = down | ~(free | up);
    falls = up & free;
    edits += change;
    return change;
  }
};

}  // namespace

void list_ends_by_column(const std::uint64_t* masks, std::size_t length, std::size_t max_edits,
                         std::span<const std::uint8_t> text, std::size_t origin, std::vector<EditEnd>& ends) {
  const auto limit = static_cast<std::int64_t>(max_edits);
  const auto note = [&](std::size_t place, const ColumnWord& bottom) {
    if (bottom.edits > limit) return;
    ends.push_back({static_cast<std::uint32_t>(origin + place), static_cast<std::uint32_t>(bottom.edits)});
  };
  if (length <= kWordBits) {
    ColumnWord only{.edits = static_cast<std::int64_t>(length)};
    for (std::size_t place = 0; place < text.size(); ++place) {
      only.advance(masks[text[place]], 0, length - 1);
      note(place, only);
    }
    return;
  }

  const std::size_t last = (length - 1) / kWordBits;
  const auto rows_of = [&](std::size_t word) { return word == last ? length - last * kWordBits : kWordBits; };
  std::vector<ColumnWord> words(std::min(max_edits / kWordBits, last) + 1);
  for (std::size_t word = 0; word < words.size(); ++word) {
    words[word].edits = static_cast<std::int64_t>(word * kWordBits + rows_of(word));
  }
  for (std::size_t place = 0; place < text.size(); ++place) {
    const std::uint64_t* equal = masks + text[place] * (last + 1);
    int carry = 0;
    for (std::size_t word = 0; word < words.size(); ++word)
      carry = words[word].advance(equal[word], carry, rows_of(word) - 1);
    const std::size_t next = words.size();
    if (const std::int64_t before = words.back().edits - carry; next <= last && before <= limit) {
      words.push_back({.edits = before + static_cast<std::int64_t>(rows_of(next))});
      words.back().advance(equal[next], carry, rows_of(next) - 1);
    }
    while (words.size() > 1 && words.back().edits >= limit + std::int64_t{kWordBits}) words.pop_back();
    if (words.size() > last) note(place, words.back());
  }
}

Bands::Bands(SymbolPlanes& planes, std::size_t symbols, std::size_t longest, std::size_t max_edits)
    : planes_(planes),
      guard_(guard_for(max_edits)),
      stride_(kWordBits - 2 * guard_),
      bands_(round_up(divide_up(planes.text().size() + guard_, stride_), kBandGroup)),
      words_(bands_ + longest / stride_ + 2),
      cut_(symbols) {}

/// The first band starts two guards before the text, since a hit at its start may lack symbols.
const std::uint64_t* Bands::of(Symbol symbol) {
  static_assert(std::endian::native == std::endian::little &&
                2 * kMaxBandEdits <= SymbolPlanes::kGuardWords * kWordBits);
  Buffer<std::uint64_t>& cut = cut_[symbol];
  if (!cut.empty()) return cut.data();
  cut = Buffer<std::uint64_t>(words_);
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(planes_.of(symbol)) - 2 * guard_ / 8;
  const std::size_t filled = std::min(divide_up(planes_.text().size() + 2 * guard_, stride_), words_);
  std::uint64_t* words = cut.data();
  for (std::size_t word = 0, step = stride_ / 8; word < filled; ++word)
    std::memcpy(words + word, bytes + word * step, 8);
  std::fill(words + filled, cut.end(), 0);
  return words;
}

void Bands::list_ends(std::span<const Symbol> pattern, std::size_t max_edits, std::vector<EditEnd>& ends) {
  std::vector<BandStep> steps(pattern.size());
  for (std::size_t row = 0; row < pattern.size(); ++row) {
    steps[row] = {of(pattern[row]) + row / stride_, static_cast<int>(row % stride_)};
  }
  scan_bands({steps, max_edits, guard_, bands_, planes_.text().size()}, ends);
}

}  // namespace sigmill::match
