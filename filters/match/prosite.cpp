#include "filters/match/prosite.h"

#include <sigmill/filters/core.h>

#include <algorithm>

namespace sigmill::match {
namespace {

class PrositeReader {
 public:
  PrositeReader(std::string_view text, Alphabet alphabet)
      : text_(text.substr(0, text.find_last_not_of(" .") + 1)), alphabet_(alphabet) {}

  std::vector<AnchoredPattern> read() {
    forms_.front().at_start = accept('<');
    for (bool first = true; !at_end(); first = false) {
      if (!first) accept('-');
      if (accept('>')) {
        expect_end();
        for (AnchoredPattern& form : forms_) form.at_end = true;
      } else {
        element(first);
      }
    }
    if (forms_.size() > 1) std::erase_if(forms_, [](const AnchoredPattern& form) { return form.pattern.empty(); });
    return std::move(forms_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw Error("position " + std::to_string(std::min(next_ + 1, text_.size())) + ": " + cause);
  }

  bool at_end() {
    while (next_ < text_.size() && text_[next_] == ' ') ++next_;
    return next_ == text_.size();
  }

  bool accept(char byte) {
    if (at_end() || text_[next_] != byte) return false;
    ++next_;
    return true;
  }

  void expect_end() {
    if (!at_end()) refuse("> stands for the end of the sequence, so nothing can follow it");
  }

  void element(bool first) {
    bool or_start = false;
    bool or_end = false;
    std::string ours;
    if (const bool negated = accept('{'); negated || accept('[')) {
      ours = negated ? "[^" : "[";
      while (!accept(negated ? '}' : ']')) {
        if (!negated && first && accept('<')) {
          or_start = true;
        } else if (!negated && accept('>')) {
          or_end = true;
        } else {
          ours += letter();
        }
      }
      if (ours.size() == (negated ? 2U : 1U)) refuse("the set is empty; list its residues, as in [DE]");
      ours += ']';
    } else {
      ours = letter();
    }
    if (accept('(')) ours += repeat();
    if (or_end) expect_end();

    const std::vector<AnchoredPattern> before = or_start || or_end ? forms_ : std::vector<AnchoredPattern>();
    for (AnchoredPattern& form : forms_) form.pattern += ours;
    for (const AnchoredPattern& form : before) forms_.push_back({form.pattern, form.at_start || or_start, or_end});
  }

  char letter() {
    if (at_end()) refuse("the pattern ends too early; write it as in C-x(2,4)-[DE]-{P}");
    const char byte = text_[next_];
    const bool any = byte == 'x' || byte == 'X';
    if (!any && (byte == '*' || letters_of(byte, alphabet_).none())) {
      refuse("a letter of the alphabet, x, [ or { must stand here, as in C-x(2,4)-[DE]-{P}");
    }
    ++next_;
    return any && alphabet_ == Alphabet::dna ? 'N' : byte;
  }

  std::string number() {
    at_end();
    const std::size_t first = next_;
    while (next_ < text_.size() && text_[next_] >= '0' && text_[next_] <= '9') ++next_;
    if (next_ == first || next_ - first > 9) refuse("a repeat is one or two whole numbers, as in x(3) or x(2,4)");
    return std::string(text_.substr(first, next_ - first));
  }

  std::string repeat() {
    const std::string least = number();
    const std::string most = accept(',') ? number() : least;
    if (std::stoul(most) < std::stoul(least)) refuse("the repeat runs backwards; write it as in x(2,4)");
    if (!accept(')')) refuse("the repeat is not closed; write it as in x(2,4)");
    return "{" + least + "," + most + "}";
  }

  std::string_view text_;
  Alphabet alphabet_;
  std::size_t next_ = 0;
  std::vector<AnchoredPattern> forms_{1};
};

}  // namespace

std::vector<AnchoredPattern> translate_prosite(std::string_view pattern, Alphabet alphabet) {
  if (alphabet == Alphabet::text) throw Error("PROSITE's spelling is for protein or DNA, and not for text");
  return PrositeReader(pattern, alphabet).read();
}

}  // namespace sigmill::match
