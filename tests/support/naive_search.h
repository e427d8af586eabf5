// Edits and variable repeats in DNA by their definitions, on one strand of one record.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "tests/support/naive_match.h"

namespace sigmill::test {

inline bool naive_fits(char wanted, char found) { return naive_mismatches({&wanted, 1}, {&found, 1}, {}).has_value(); }

/// The last row of the table of edit costs: for each end from 1, at its index. `max_mismatches` is the most edits, and
/// more count as one more.
inline std::vector<std::size_t> naive_edit_costs(std::string_view pattern, std::string_view text,
                                                 const NaiveRules& rules) {
  const std::size_t never = rules.max_mismatches + 1;
  std::vector<std::size_t> row(text.size() + 1, 0);
  for (std::size_t i = 1; i <= pattern.size(); ++i) {
    const std::size_t change = i > rules.exact_start && i + rules.exact_end <= pattern.size() ? 1 : never;
    const std::size_t gap = i >= rules.exact_start && i + rules.exact_end <= pattern.size() ? 1 : never;
    std::array<bool, 128> fits{};
    for (const char base : std::string_view("ACGTNRY-acgtn")) fits[base] = naive_fits(pattern[i - 1], base);
    std::size_t diagonal = std::exchange(row[0], std::min(row[0] + change, never));
    for (std::size_t j = 1; j <= text.size(); ++j) {
      const std::size_t step = diagonal + (fits[text[j - 1]] ? 0 : change);
      diagonal = std::exchange(row[j], std::min({step, row[j] + change, row[j - 1] + gap, never}));
    }
  }
  row[0] = never;
  return row;
}

/// The last end of each local minimum, with its edits.
inline std::map<std::size_t, std::size_t> naive_edit_ends(std::string_view pattern, std::string_view text,
                                                          const NaiveRules& rules) {
  std::vector<std::size_t> costs = naive_edit_costs(pattern, text, rules);
  costs.push_back(rules.max_mismatches + 1);
  std::map<std::size_t, std::size_t> ends;
  bool fell = false;
  for (std::size_t end = 1; end <= text.size(); ++end) {
    if (costs[end] != costs[end - 1]) fell = costs[end] < costs[end - 1];
    if (fell && costs[end + 1] > costs[end]) ends[end] = costs[end];
  }
  return ends;
}

/// The edits that a CIGAR spends, or nothing unless it truly lays the pattern on the text, within the rules.
inline std::optional<std::size_t> naive_cigar_edits(std::string_view cigar, std::string_view pattern,
                                                    std::string_view text, const NaiveRules& rules) {
  std::size_t i = 0, j = 0, edits = 0, count = 0;
  for (const char step : cigar) {
    if (std::isdigit(step) != 0) {
      count = 10 * count + static_cast<std::size_t>(step - '0');
      continue;
    }
    for (; count > 0; --count) {
      const std::size_t next = i + (step == 'D' ? 0 : 1);
      if (next > pattern.size() || (step != 'I' && j == text.size())) return {};
      if (step != '=' && (i < rules.exact_start || next + rules.exact_end > pattern.size())) return {};
      if ((step == '=' || step == 'X') && naive_fits(pattern[i], text[j]) != (step == '=')) return {};
      edits += step == '=' ? 0 : 1;
      j += step == 'I' ? 0 : 1;
      i = next;
    }
  }
  return i == pattern.size() && j == text.size() ? std::optional(edits) : std::nullopt;
}

struct NaiveRepeat {
  std::string unit;
  std::size_t least = 1;
  std::size_t most = 1;
};

inline std::string spelled(const std::vector<NaiveRepeat>& repeats) {
  std::string pattern;
  for (const auto& [unit, least, most] : repeats) {
    pattern += "(" + unit + "){" + std::to_string(least) + "," + std::to_string(most) + "}";
  }
  return pattern;
}

/// Tries every count of every repeat. The result has the fewest mismatches for each start and length.
inline std::map<std::pair<std::size_t, std::size_t>, std::size_t> naive_gap_hits(
    const std::vector<NaiveRepeat>& repeats, std::string_view text, const NaiveRules& rules) {
  std::vector<std::string> forms = {""};
  for (const auto& [unit, least, most] : repeats) {
    for (std::string form : std::exchange(forms, {})) {
      for (std::size_t count = 0; count <= most; ++count, form += unit) {
        if (count >= least) forms.push_back(form);
      }
    }
  }
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> hits;
  for (const std::string& form : forms) {
    for (std::size_t start = 0; !form.empty() && start + form.size() <= text.size(); ++start) {
      const auto count = naive_mismatches(form, text.substr(start, form.size()), rules);
      if (!count) continue;
      std::size_t& fewest = hits.try_emplace({start, form.size()}, *count).first->second;
      fewest = std::min(fewest, *count);
    }
  }
  return hits;
}

/// The text with a few symbols changed, put in or left out.
inline std::string with_edits(std::mt19937_64& engine, std::string text, std::size_t edits) {
  for (; edits > 0 && text.size() > 1; --edits) {
    text.replace(engine() % text.size(), engine() % 2, random_text(engine, engine() % 2, "ACGT"));
  }
  return text;
}

}  // namespace sigmill::test
