#include "filters/match/alphabet.h"

#include <array>
#include <span>
#include <string_view>

namespace sigmill::match {
namespace {

constexpr std::string_view kBases = "ACGT";
constexpr std::string_view kResidues = "ACDEFGHIKLMNOPQRSTUVWY*";

struct Code {
  char symbol;
  std::string_view letters;
};

constexpr auto kBaseCodes = std::to_array<Code>({{'U', "T"},
                                                 {'R', "AG"},
                                                 {'Y', "CT"},
                                                 {'S', "CG"},
                                                 {'W', "AT"},
                                                 {'K', "GT"},
                                                 {'M', "AC"},
                                                 {'B', "CGT"},
                                                 {'D', "AGT"},
                                                 {'H', "ACT"},
                                                 {'V', "ACG"},
                                                 {'N', kBases}});
constexpr auto kResidueCodes = std::to_array<Code>({{'B', "DN"}, {'Z', "EQ"}, {'J', "IL"}, {'X', kResidues}});

constexpr std::size_t index_of(char byte) { return static_cast<unsigned char>(byte); }

constexpr char upper_of(char byte) { return byte >= 'a' && byte <= 'z' ? static_cast<char>(byte - 'a' + 'A') : byte; }

LetterSet set_of(std::string_view letters) {
  LetterSet set;
  for (const char letter : letters) set.set(index_of(letter));
  return set;
}

LetterSet look_up(char byte, Alphabet alphabet) {
  if (alphabet == Alphabet::text) return set_of({&byte, 1});
  const char upper = upper_of(byte);
  for (const Code& code : alphabet == Alphabet::dna ? std::span<const Code>(kBaseCodes) : kResidueCodes) {
    if (code.symbol == upper) return set_of(code.letters);
  }
  return set_of({&upper, 1}) & all_letters(alphabet);
}

constexpr std::array<char, 256> kComplements = [] {
  constexpr std::string_view codes = "ACGTURYKMBDHVacgturykmbdhv";
  constexpr std::string_view pairs = "TGCAAYRMKVHDBtgcaayrmkvhdb";
  std::array<char, 256> table{};
  for (std::size_t byte = 0; byte < table.size(); ++byte) table[byte] = static_cast<char>(byte);
  for (std::size_t i = 0; i < codes.size(); ++i) table[index_of(codes[i])] = pairs[i];
  return table;
}();

}  // namespace

const LetterSet& all_letters(Alphabet alphabet) {
  static const std::array sets = {set_of(kBases), set_of(kResidues), ~LetterSet()};
  return sets[static_cast<std::size_t>(alphabet)];
}

const LetterSet& letters_of(char byte, Alphabet alphabet) {
  static const auto tables = [] {
    std::array<std::array<LetterSet, 256>, 3> sets;
    for (std::size_t i = 0; i < sets.size(); ++i) {
      for (std::size_t j = 0; j < sets[i].size(); ++j)
        sets[i][j] = look_up(static_cast<char>(j), static_cast<Alphabet>(i));
    }
    return sets;
  }();
  return tables[static_cast<std::size_t>(alphabet)][index_of(byte)];
}

LetterSet code_itself(char code) { return LetterSet().set(index_of(upper_of(code))); }

LetterSet all_but(const LetterSet& members, Alphabet alphabet) {
  const LetterSet& all = all_letters(alphabet);
  return (all & ~members) | (members & ~all) << ('a' - 'A');
}

bool accepts(const LetterSet& pattern, char byte, Alphabet alphabet, Ambiguity ambiguity) {
  if (pattern == all_letters(alphabet)) return true;
  if (const char code = upper_of(byte); alphabet != Alphabet::text && code >= 'A' && code <= 'Z') {
    if (pattern[index_of(code)] || pattern[index_of(code) + ('a' - 'A')]) return pattern[index_of(code)];
  }
  const LetterSet& text = letters_of(byte, alphabet);
  const LetterSet shared = pattern & text;
  return shared.any() && (ambiguity == Ambiguity::any || shared == text);
}

LetterSet with_both_cases(LetterSet letters) {
  for (std::size_t upper = 'A', lower = 'a'; upper <= 'Z'; ++upper, ++lower) {
    if (letters[upper] || letters[lower]) letters.set(upper).set(lower);
  }
  return letters;
}

LetterSet complement(const LetterSet& bases) {
  LetterSet pairs;
  for (char code = 'A'; code <= 'z'; ++code) {
    if (bases[index_of(code)]) pairs.set(index_of(complement(code)));
  }
  return pairs;
}

char complement(char code) { return kComplements[index_of(code)]; }

}  // namespace sigmill::match
