#include "filters/match/pattern.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <optional>
#include <string>

namespace sigmill::match {
namespace {

constexpr std::size_t kMaxGroupDepth = 16;

class PatternParser {
 public:
  PatternParser(std::string_view pattern, Alphabet alphabet, bool ignore_case)
      : pattern_(pattern), alphabet_(alphabet), folds_case_(ignore_case && alphabet == Alphabet::text) {}

  Counts parse(const TakeUnit& take) {
    Counts lengths{0, 0};
    std::size_t units = 0;
    while (!at_end()) {
      const std::size_t place = next_;
      item(0, [&](std::span<const LetterSet> unit, Counts counts) {
        if (++units > 1 && open_at_) {
          refuse(*open_at_, "an open repeat must be the whole pattern; give it an upper count, as in N{15,19}");
        }
        lengths.least += unit.size() * counts.least;
        lengths.most = open_at_ ? kOpenRepeat : lengths.most + unit.size() * counts.most;
        check_lengths(place, lengths);
        take(unit, counts);
      });
    }
    if (lengths.most == 0) throw Error("the pattern is empty; give at least one symbol");
    return lengths;
  }

 private:
  struct Unit {
    std::vector<LetterSet> symbols;
    Counts counts;
  };

  [[noreturn]] static void refuse(std::size_t place, const std::string& cause) {
    throw Error("position " + std::to_string(place + 1) + ": " + cause);
  }

  void check_lengths(std::size_t place, Counts lengths) const {
    if ((open_at_ ? lengths.least : lengths.most) > kMaxPatternLength) {
      refuse(place, "the pattern passes the limit of 2^28 (" + std::to_string(kMaxPatternLength) + ") symbols");
    }
    if (!open_at_ && lengths.most - lengths.least > kMaxVariation) {
      refuse(place, "the pattern's lengths differ by more than the limit of " + std::to_string(kMaxVariation));
    }
  }

  bool at_end() {
    while (alphabet_ != Alphabet::text && next_ < pattern_.size() && pattern_[next_] == ' ') ++next_;
    return next_ == pattern_.size();
  }

  bool accept(char byte) {
    if (at_end() || pattern_[next_] != byte) return false;
    ++next_;
    return true;
  }

  bool accept_outside_text(char byte) { return alphabet_ != Alphabet::text && accept(byte); }

  /// A symbol or a group, with its repeat.
  void item(std::size_t depth, const TakeUnit& take) {
    const std::size_t place = next_;
    if (accept_outside_text('(')) return group(place, depth + 1, take);
    const LetterSet letters = symbol();
    take({&letters, 1}, repeats());
  }

  void group(std::size_t place, std::size_t depth, const TakeUnit& take) {
    if (depth > kMaxGroupDepth) refuse(place, "groups lie deeper than the limit of " + std::to_string(kMaxGroupDepth));
    std::vector<Unit> units;
    std::size_t length = 0;
    const auto check_length = [&](std::size_t symbols) {
      if (symbols <= kMaxVariation) return;
      refuse(place, "the group passes the limit of " + std::to_string(kMaxVariation) + " symbols");
    };
    while (!accept(')')) {
      if (at_end()) refuse(place, "the group is not closed; end it with ), as in (CAG){5}");
      item(depth, [&](std::span<const LetterSet> unit, Counts counts) {
        if (counts.most == 0) return;
        length += unit.size() * (counts.most == kOpenRepeat ? counts.least : counts.most);
        check_length(length);
        units.push_back({{unit.begin(), unit.end()}, counts});
      });
    }
    if (units.empty()) refuse(place, "the group is empty; give it symbols, as in (CAG){5}");
    const Counts counts = repeats();
    if (std::ranges::all_of(units, &Counts::is_fixed, &Unit::counts)) return take(written_out(units), counts);
    if (!counts.is_fixed()) refuse(place, "a group that varies in length needs a fixed count, as in (AN{1,3}){2}");
    check_length(length * counts.least);
    for (std::size_t copy = 0; copy < counts.least; ++copy) {
      for (const Unit& unit : units) take(unit.symbols, unit.counts);
    }
  }

  static std::vector<LetterSet> written_out(const std::vector<Unit>& units) {
    std::vector<LetterSet> symbols;
    for (const Unit& unit : units) {
      for (std::size_t copy = 0; copy < unit.counts.least; ++copy)
        symbols.insert(symbols.end(), unit.symbols.begin(), unit.symbols.end());
    }
    return symbols;
  }

  LetterSet symbol() {
    const std::size_t place = next_;
    if (accept('*') || accept('?')) return all_letters(alphabet_);
    if (accept('[')) return set(place);
    if (accept('{') || accept_outside_text('+')) refuse(place, "a repeat needs a symbol before it, as in N{20}");
    if (accept_outside_text(')')) refuse(place, "this ) closes no group; open one with (, as in (CAG){5}");
    return folded(letters());
  }

  LetterSet folded(const LetterSet& members) const { return folds_case_ ? with_both_cases(members) : members; }

  char literal() {
    if (accept('\\') && next_ == pattern_.size()) refuse(next_ - 1, R"(nothing follows '\'; write \\ for a backslash)");
    return pattern_[next_++];
  }

  /// Reads a byte, with its backslash.
  LetterSet letters() {
    const bool escaped = pattern_[next_] == '\\';
    const char byte = literal();
    const LetterSet& found = letters_of(byte, alphabet_);
    if (found.any()) return escaped && found.count() > 1 ? code_itself(byte) : found;
    if (alphabet_ == Alphabet::dna && (byte == 'I' || byte == 'i')) {
      return escaped ? code_itself(byte) : all_letters(alphabet_);  // Inosine pairs with any base.
    }
    const std::string shown = byte > ' ' && byte <= '~' ? std::string{'\'', byte, '\''}
                                                        : "byte " + std::to_string(static_cast<unsigned char>(byte));
    refuse(next_ - 1, shown + (alphabet_ == Alphabet::dna
                                   ? " is no base or IUPAC code; use * for any base, or the protein or text alphabet"
                                   : " is no amino acid; use * for any residue, or the text alphabet"));
  }

  LetterSet set(std::size_t place) {
    const bool negated = accept('^');
    LetterSet members;
    while (!accept(']')) {
      if (at_end()) refuse(place, "the set is not closed; end it with ], as in [AG]");
      members |= letters();
      const std::string_view rest = pattern_.substr(next_);
      if (alphabet_ == Alphabet::text && rest.size() > 1 && rest[0] == '-' && rest[1] != ']')
        members |= range(pattern_[next_ - 1]);
    }
    if (members.none()) refuse(place, "the set is empty; list its symbols, as in [AG]");
    members = folded(members);
    if (negated) members = all_but(members, alphabet_);
    if (members.none()) refuse(place, "the set leaves out every symbol, so nothing can match it");
    return members;
  }

  LetterSet range(char first) {
    const std::size_t place = next_++;
    const std::size_t low = static_cast<unsigned char>(first);
    const std::size_t high = static_cast<unsigned char>(literal());
    if (high < low) refuse(place, "the range runs backwards; write it as in [a-z]");
    LetterSet members;
    for (std::size_t byte = low; byte <= high; ++byte) members.set(byte);
    return members;
  }

  std::optional<std::size_t> number() {
    std::optional<std::size_t> count;
    at_end();
    for (; next_ < pattern_.size() && pattern_[next_] >= '0' && pattern_[next_] <= '9'; ++next_) {
      count = std::min(count.value_or(0) * 10 + static_cast<std::size_t>(pattern_[next_] - '0'), kMaxPatternLength + 1);
    }
    return count;
  }

  Counts open_repeat(std::size_t least, std::size_t place) {
    open_at_ = open_at_.value_or(place);
    return {std::max<std::size_t>(least, 1), kOpenRepeat};
  }

  Counts repeats() {
    if (accept_outside_text('+')) return open_repeat(1, next_ - 1);
    if (!accept('{')) return {};
    const std::size_t place = next_ - 1;
    const std::optional<std::size_t> least = number();
    const std::optional<std::size_t> most = accept(',') ? number() : least;
    if (!least || !accept('}'))
      refuse(place, "a repeat is a whole number in braces, as in N{20}, or two, as in N{15,19}");
    if (!most) return open_repeat(*least, place);
    if (*most < *least) refuse(place, "the repeat runs backwards; write the lower count first, as in N{3,9}");
    return {*least, *most};
  }

  std::string_view pattern_;
  Alphabet alphabet_;
  bool folds_case_;
  std::size_t next_ = 0;
  std::optional<std::size_t> open_at_;  // The place of the first open repeat.
};

}  // namespace

Counts parse_units(std::string_view pattern, Alphabet alphabet, bool ignore_case, const TakeUnit& take) {
  return PatternParser(pattern, alphabet, ignore_case).parse(take);
}

std::size_t parse_pattern(std::string_view pattern, Alphabet alphabet, bool ignore_case, const TakeRun& take) {
  const auto take_symbols = [&](std::span<const LetterSet> unit, Counts counts) {
    if (!counts.is_fixed()) throw Error("its length varies, and here it must have one; give each repeat one count");
    if (unit.size() == 1) return take(unit.front(), counts.least);
    for (std::size_t i = 0; i < unit.size() * counts.least; ++i) take(unit[i % unit.size()], 1);
  };
  return parse_units(pattern, alphabet, ignore_case, take_symbols).least;
}

std::vector<std::string_view> split_patterns(std::string_view list, bool in_parentheses) {
  std::vector<std::string_view> patterns;
  std::size_t begin = 0;
  char closer = 0;
  for (std::size_t i = 0; i < list.size(); ++i) {
    const char byte = list[i];
    if (byte == '\\') {
      ++i;
    } else if (closer != 0) {
      if (byte == closer) closer = 0;
    } else if (byte == '[' || byte == '{') {
      closer = byte == '[' ? ']' : '}';
    } else if (byte == '(' && in_parentheses) {
      closer = ')';
    } else if (byte == ',') {
      patterns.push_back(list.substr(begin, i - begin));
      begin = i + 1;
    }
  }
  patterns.push_back(list.substr(begin));
  return patterns;
}

}  // namespace sigmill::match
