// Matching DNA by its definition, sharing nothing with the engines, and seeded texts to try them on.
#pragma once

#include <algorithm>
#include <cctype>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "tests/support/random.h"

namespace sigmill::test {

/// The bases of an IUPAC code in the order ACGT; none for a gap.
inline std::string_view bases_of(char code) {
  static const std::map<int, std::string_view> codes = {
      {'A', "A"},   {'C', "C"},   {'G', "G"},   {'T', "T"},    {'U', "T"},    {'R', "AG"},
      {'Y', "CT"},  {'S', "CG"},  {'W', "AT"},  {'K', "GT"},   {'M', "AC"},   {'B', "CGT"},
      {'D', "AGT"}, {'H', "ACT"}, {'V', "ACG"}, {'N', "ACGT"}, {'*', "ACGT"}, {'-', ""}};
  return codes.at(std::toupper(code));
}

inline std::string reverse_complement(std::string_view text) {
  constexpr std::string_view codes = "ACGTURYSWKMBDHVN*-acgtn";
  constexpr std::string_view pairs = "TGCAAYRSWMKVHDBN*-tgcan";
  std::string result(text.rbegin(), text.rend());
  for (char& code : result) code = pairs.at(codes.find(code));
  return result;
}

struct NaiveRules {
  std::size_t max_mismatches = 0;
  std::size_t exact_start = 0;
  std::size_t exact_end = 0;
  bool any_base = false;
};

/// The mismatches of a pattern on a text of the same length, if they make a hit.
inline std::optional<std::size_t> naive_mismatches(std::string_view pattern, std::string_view text,
                                                   const NaiveRules& rules) {
  std::size_t count = 0;
  for (std::size_t j = 0; j < pattern.size(); ++j) {
    const std::string_view wanted = bases_of(pattern[j]);
    const std::string_view found = bases_of(text[j]);
    const bool fits = rules.any_base ? found.find_first_of(wanted) != std::string_view::npos
                                     : !found.empty() && std::ranges::includes(wanted, found);
    if (fits || wanted == "ACGT") continue;
    if (j < rules.exact_start || pattern.size() - j <= rules.exact_end || ++count > rules.max_mismatches) return {};
  }
  return count;
}

inline std::string random_text(std::mt19937_64& engine, std::size_t length, std::string_view symbols) {
  std::string text(length, ' ');
  for (char& symbol : text) symbol = symbols[engine() % symbols.size()];
  return text;
}

}  // namespace sigmill::test
