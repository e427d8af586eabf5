#include "pipeline/verify/reference/patterns.h"

#include <algorithm>
#include <array>
#include <cctype>

#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

unsigned char byte_of(char symbol) { return static_cast<unsigned char>(symbol); }

class PatternReader {
 public:
  explicit PatternReader(const Request& request)
      : request_(request),
        dna_(request.text("alphabet") == "dna"),
        verbatim_(request.text("alphabet") == "text"),
        any_(request.text("ambiguous-text") == "any") {
    const std::string letters = dna_ ? "ACGT" : "ACDEFGHIKLMNOPQRSTUVWY*";
    if (verbatim_) {
      for (int byte = 0; byte < 256; ++byte) {
        meanings_[byte].set(request.has("ignore-case") ? std::toupper(byte) : byte);
        everything_ |= meanings_[byte];
      }
      return;
    }
    // Each entry is a code, and then its letters.
    const std::vector<std::string> codes =
        dna_ ? std::vector<std::string>{"UT",  "RAG",  "YCT",  "SCG",  "WAT",  "KGT",
                                        "MAC", "BCGT", "DAGT", "HACT", "VACG", "NACGT"}
             : std::vector<std::string>{"BDN", "ZEQ", "JIL", "X" + letters};
    for (const char letter : letters) everything_ |= meaning(letter).set(byte_of(letter));
    for (const std::string& code : codes) {
      for (const char letter : code.substr(1)) meaning(code[0]).set(byte_of(letter));
    }
    for (int byte = 'a'; byte <= 'z'; ++byte) meanings_[byte] = meanings_[std::toupper(byte)];
  }

  /// Patterns with commas between them.
  void add_list(std::string_view list) {
    while (!list.empty()) {
      Pattern& pattern = patterns_.emplace_back();
      const std::size_t used = parse(list, true, pattern);
      pattern.name = pattern.typed = list.substr(0, used);
      list.remove_prefix(std::min(used + 1, list.size()));
    }
  }

  /// One a line, or FASTA.
  void add_file(std::string_view text) {
    if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
    std::vector<Pattern> found;
    for (bool fasta = false; !text.empty();) {
      const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
      const std::string_view line = verbatim_ ? text.substr(0, end) : trimmed(text.substr(0, end));
      text.remove_prefix(std::min(end + 1, text.size()));
      if (line.empty() || (!verbatim_ && (line[0] == '#' || line[0] == ';'))) continue;
      if (line[0] == '>') {
        fasta = true;
        found.push_back({std::string(trimmed(line.substr(1)))});
        continue;
      }
      if (!fasta) found.emplace_back();
      found.back().typed += line;
    }
    for (Pattern& pattern : found) {
      if (pattern.name.empty()) pattern.name = pattern.typed;
      parse(pattern.typed, false, pattern);
      patterns_.push_back(std::move(pattern));
    }
  }

  std::vector<Pattern> take() { return std::move(patterns_); }

 private:
  static std::string_view trimmed(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t");
    return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
  }

  [[noreturn]] static void refuse_syntax() {
    throw Error("the reference takes patterns of one length, without groups, as FASTA or one a line");
  }

  ByteSet& meaning(char symbol) { return meanings_[byte_of(symbol)]; }

  static char literal(std::string_view text, std::size_t& next) {
    if (text.at(next) == '\\') ++next;
    return text.at(next++);
  }

  /// From after the [ to after the ].
  ByteSet parse_set(std::string_view text, std::size_t& next) {
    while (!verbatim_ && text.at(next) == ' ') ++next;
    const bool negated = text.at(next) == '^';
    if (negated) ++next;
    ByteSet letters;
    while (text.at(next) != ']') {
      const int first = byte_of(literal(text, next));
      const bool range = verbatim_ && text.at(next) == '-' && text.at(next + 1) != ']';
      const int last = range ? byte_of(literal(text, ++next)) : first;
      for (int byte = first; byte <= last; ++byte) letters |= meanings_[byte];
    }
    ++next;
    return negated ? everything_ & ~letters : letters;
  }

  /// Returns how much of the text it used.
  std::size_t parse(std::string_view text, bool ends_at_comma, Pattern& pattern) {
    std::size_t next = 0;
    while (next < text.size() && !(ends_at_comma && text[next] == ',')) {
      if (text[next] == ' ' && !verbatim_) {
        ++next;
      } else if (!verbatim_ && meaning(text[next]).none() &&
                 std::string_view("{[*?\\Ii").find(text[next]) == std::string_view::npos) {
        refuse_syntax();
      } else if (text[next] == '{') {
        if (text.at(text.find_first_of(",}", next)) == ',') refuse_syntax();
        const std::size_t repeats = std::stoull(std::string(text.substr(next + 1, text.find('}', next) - next)));
        positions_ += repeats;
        expect_memory(request_, static_cast<double>(positions_) * sizeof(ByteSet));
        const ByteSet repeated = pattern.accepts.back();
        pattern.accepts.resize(pattern.accepts.size() - 1 + repeats, repeated);
        next = text.find('}', next) + 1;
      } else if (!verbatim_ && text[next] == '\\' && meaning(text.at(next + 1)).count() > 1) {
        const int code = byte_of(text[next + 1]);
        pattern.accepts.push_back(ByteSet().set(std::toupper(code)).set(std::tolower(code)));
        next += 2;
      } else if (text[next] == '*' || text[next] == '?' || (dna_ && std::toupper(byte_of(text[next])) == 'I')) {
        pattern.accepts.push_back(accepted_by(everything_));
        ++next;
      } else {
        pattern.accepts.push_back(
            accepted_by(text[next] == '[' ? parse_set(text, ++next) : meaning(literal(text, next))));
      }
    }
    return next;
  }

  ByteSet accepted_by(const ByteSet& letters) const {
    ByteSet symbols;
    for (std::size_t byte = 0; byte < meanings_.size(); ++byte) {
      const ByteSet shared = meanings_[byte] & letters;
      symbols[byte] = letters == everything_ || (shared.any() && (any_ || shared == meanings_[byte]));
    }
    return symbols;
  }

  const Request& request_;
  bool dna_;
  bool verbatim_;
  bool any_;
  std::array<ByteSet, 256> meanings_;  // The letters that each symbol stands for.
  ByteSet everything_;
  std::vector<Pattern> patterns_;
  std::size_t positions_ = 0;
};

}  // namespace

std::vector<Pattern> patterns_of(const Request& request) {
  PatternReader reader(request);
  if (request.has("pattern")) {
    for (const std::string& list : request.texts.at("pattern")) reader.add_list(list);
  }
  if (request.has("pattern-file")) reader.add_file(request.text("pattern-file"));
  return reader.take();
}

char partner_of(char code) {
  constexpr std::string_view kPairs = "ATCGRYKMBVDHUAatcgrykmbvdhua";
  const std::size_t place = kPairs.find(code);
  return place == std::string_view::npos ? code : kPairs[place ^ 1];
}

}  // namespace sigmill::reference
