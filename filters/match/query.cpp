#include "filters/match/query.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <limits>

#include "filters/match/pattern.h"

namespace sigmill::match {
namespace {

/// Keeps a few short patterns with huge repeats from taking all memory.
constexpr std::size_t kMaxTotalLength = std::size_t{1} << 31;

/// A frequent symbol of each alphabet.
constexpr std::array<unsigned char, 3> kCommonBytes = {'T', 'L', ' '};

}  // namespace

void check_pattern_count(std::size_t count) {
  if (count > kMaxPatterns) throw Error("there are more patterns than the limit of 10 million; split them up");
}

void Query::add(std::string_view pattern) {
  const auto parse = [&](const TakeRun& take) {
    return parse_pattern(pattern, rules_.alphabet, rules_.ignore_case, take);
  };
  const bool plain = learn_plain_bytes(pattern);
  const std::size_t length = plain ? pattern.size() : parse([](const LetterSet&, std::size_t) {});
  Symbol* forward = make_room(length);
  if (plain) {
    std::ranges::transform(pattern, forward, [&](unsigned char byte) { return *symbol_of_byte_[byte]; });
  } else {
    parse([&, next = forward](const LetterSet& letters, std::size_t repeats) mutable {
      next = std::fill_n(next, repeats, symbol_for(letters));
    });
  }
  complete_pattern(length);
}

void Query::add(std::span<const LetterSet> sets) {
  std::ranges::transform(sets, make_room(sets.size()), [&](const LetterSet& letters) { return symbol_for(letters); });
  complete_pattern(sets.size());
}

/// Returns the place of the new pattern's forward strand.
Symbol* Query::make_room(std::size_t length) {
  check_pattern_count(patterns() + 1);
  if (total_length() / strands() + length > kMaxTotalLength) {
    throw Error("the patterns together pass the limit of 2^31 symbols; split them up");
  }
  symbols_.resize(ends_.back() + strands() * length);
  return &symbols_[ends_.back()];
}

void Query::complete_pattern(std::size_t length) {
  const std::size_t begin = ends_.back();
  Symbol* forward = &symbols_[begin];
  if (strands() == 2) {
    for (std::size_t i = 0; i < length; ++i) forward[2 * length - 1 - i] = complement_of(forward[i]);
  }
  for (std::size_t strand = 1; strand <= strands(); ++strand) ends_.push_back(begin + strand * length);
  shortest_ = begin == 0 ? length : std::min(shortest_, length);
  longest_ = std::max(longest_, length);
}

/// Whether each byte is a symbol by itself. Such a pattern needs only a table, which matters for a million symbols.
bool Query::learn_plain_bytes(std::string_view pattern) {
  constexpr std::string_view kSyntax = "[{\\ ";
  for (const char& byte : pattern) {
    std::optional<Symbol>& symbol = symbol_of_byte_[static_cast<unsigned char>(byte)];
    if (symbol) continue;
    const bool known = byte == '*' || byte == '?' || letters_of(byte, rules_.alphabet).any();
    if (!known || kSyntax.find(byte) != std::string_view::npos) return false;
    parse_pattern({&byte, 1}, rules_.alphabet, rules_.ignore_case,
                  [&](const LetterSet& letters, std::size_t) { symbol = symbol_for(letters); });
  }
  return !pattern.empty() && pattern.size() <= kMaxPatternLength;
}

Symbol Query::complement_of(Symbol symbol) {
  while (complements_.size() <= symbol) complements_.push_back(symbol_for(complement(sets_[complements_.size()])));
  return complements_[symbol];
}

Symbol Query::symbol_for(const LetterSet& letters) {
  if (const auto known = symbol_of_set_.find(letters); known != symbol_of_set_.end()) return known->second;
  if (sets_.size() > std::numeric_limits<Symbol>::max()) {
    throw Error("the patterns together pass the limit of 65536 different sets; split them up");
  }
  sets_.push_back(letters);
  return symbol_of_set_[letters] = static_cast<Symbol>(sets_.size() - 1);
}

Probe Query::probe(std::size_t index) const {
  const std::size_t length = ends_[index + 1] - ends_[index];
  const bool reverse = strands() == 2 && index % 2 == 1;
  const std::size_t head = std::min(reverse ? rules_.exact_end : rules_.exact_start, length);
  const std::size_t tail = std::min(reverse ? rules_.exact_start : rules_.exact_end, length - head);
  return {.symbols = {&symbols_[ends_[index]], length},
          .pattern = strands() == 2 ? index / 2 : index,
          .reverse = reverse,
          .loose_begin = head,
          .loose_end = length - tail,
          .max_mismatches = std::min(rules_.max_mismatches, length - head - tail)};
}

Classes Query::classes() const {
  Classes classes;
  std::vector<std::vector<std::uint8_t>> columns;
  for (std::size_t byte = 0; byte < classes.of_byte.size(); ++byte) {
    std::vector<std::uint8_t> column;
    column.reserve(sets_.size());
    for (const LetterSet& set : sets_) {
      column.push_back(accepts(set, static_cast<char>(byte), rules_.alphabet, rules_.ambiguity) ? 0 : 1);
    }
    const auto same = std::ranges::find(columns, column);
    classes.of_byte[byte] = static_cast<std::uint8_t>(same - columns.begin());
    if (same == columns.end()) columns.push_back(std::move(column));
  }
  classes.count = columns.size();
  classes.common = classes.of_byte[kCommonBytes[static_cast<std::size_t>(rules_.alphabet)]];
  for (std::size_t symbol = 0; symbol < sets_.size(); ++symbol) {
    for (const auto& column : columns) classes.mismatch.push_back(column[symbol]);
  }
  return classes;
}

}  // namespace sigmill::match
