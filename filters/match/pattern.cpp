#include "filters/match/pattern.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <string>

namespace sigmill::match {
namespace {

class PatternParser {
 public:
  PatternParser(std::string_view pattern, Alphabet alphabet, bool ignore_case)
      : pattern_(pattern), alphabet_(alphabet), folds_case_(ignore_case && alphabet == Alphabet::text) {}

  std::size_t parse(const TakeRun& take) {
    std::size_t length = 0;
    while (!at_end()) {
      const std::size_t place = next_;
      const LetterSet letters = symbol();
      const std::size_t count = repeats();
      length += count;
      if (length > kMaxPatternLength) {
        refuse(place, "the pattern passes the limit of 2^28 (" + std::to_string(kMaxPatternLength) + ") symbols");
      }
      take(letters, count);
    }
    if (length == 0) throw Error("the pattern is empty; give at least one symbol");
    return length;
  }

 private:
  [[noreturn]] static void refuse(std::size_t place, const std::string& cause) {
    throw Error("position " + std::to_string(place + 1) + ": " + cause);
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

  LetterSet symbol() {
    const std::size_t place = next_;
    if (accept('*') || accept('?')) return all_letters(alphabet_);
    if (accept('[')) return set(place);
    if (accept('{')) refuse(place, "a repeat needs a symbol before it, as in N{20}");
    return folded(letters(literal()));
  }

  LetterSet folded(const LetterSet& members) const { return folds_case_ ? with_both_cases(members) : members; }

  char literal() {
    if (accept('\\') && next_ == pattern_.size()) refuse(next_ - 1, R"(nothing follows '\'; write \\ for a backslash)");
    return pattern_[next_++];
  }

  /// Of the byte that was just read.
  LetterSet letters(char byte) const {
    const LetterSet& found = letters_of(byte, alphabet_);
    if (found.any()) return found;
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
      const char first = literal();
      members |= letters(first);
      const std::string_view rest = pattern_.substr(next_);
      if (alphabet_ == Alphabet::text && rest.size() > 1 && rest[0] == '-' && rest[1] != ']') members |= range(first);
    }
    if (members.none()) refuse(place, "the set is empty; list its symbols, as in [AG]");
    members = folded(members);
    if (negated) members ^= all_letters(alphabet_);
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

  std::size_t repeats() {
    if (!accept('{')) return 1;
    const std::size_t place = next_ - 1;
    std::size_t count = 0;
    const std::size_t first_digit = next_;
    for (; next_ < pattern_.size() && pattern_[next_] >= '0' && pattern_[next_] <= '9'; ++next_) {
      count = std::min(count * 10 + static_cast<std::size_t>(pattern_[next_] - '0'), kMaxPatternLength + 1);
    }
    const bool has_digits = next_ > first_digit;
    if (accept(',')) refuse(place, "a repeat has one fixed count, as in N{20}; give a pattern for each length");
    if (!has_digits || !accept('}')) refuse(place, "a repeat is a whole number in braces, as in N{20}");
    return count;
  }

  std::string_view pattern_;
  Alphabet alphabet_;
  bool folds_case_;
  std::size_t next_ = 0;
};

}  // namespace

std::size_t parse_pattern(std::string_view pattern, Alphabet alphabet, bool ignore_case, const TakeRun& take) {
  return PatternParser(pattern, alphabet, ignore_case).parse(take);
}

std::vector<std::string_view> split_patterns(std::string_view list) {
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
    } else if (byte == ',') {
      patterns.push_back(list.substr(begin, i - begin));
      begin = i + 1;
    }
  }
  patterns.push_back(list.substr(begin));
  return patterns;
}

}  // namespace sigmill::match
