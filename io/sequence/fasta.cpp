#include "io/sequence/fasta.h"

namespace sigmill {
namespace {

class FastaParser : public Parser {
 public:
  FastaParser(std::unique_ptr<Source> source, Dialect dialect, std::string bare_name)
      : Parser(std::move(source), dialect == Dialect::fasta ? "fasta"
                                  : dialect == Dialect::pir ? "pir"
                                                            : "text"),
        dialect_(dialect) {
    open_record();
    name_ = std::move(bare_name);
  }

 private:
  enum class State { symbols, name, description, before_title, rest_of_line };

  void step() override {
    switch (state_) {
      case State::symbols: dialect_ == Dialect::verbatim ? take_verbatim() : take_symbols(); break;
      case State::name:
        if (take_name()) state_ = State::description;
        break;
      case State::description:
        if (take_description()) state_ = dialect_ == Dialect::pir ? State::before_title : State::symbols;
        break;
      case State::before_title: pass_to_title(); break;
      case State::rest_of_line:
        if (skip_line()) state_ = State::symbols;
        break;
    }
  }

  /// One line break, of any kind; the title may be empty.
  void pass_to_title() {
    const char byte = *cursor_.text;
    if (byte == '\n' || (byte == '\r' && !std::exchange(after_return_, true))) {
      ++cursor_.text;
      if (byte == '\r') return;
      ++cursor_.line_feeds;
    }
    after_return_ = false;
    name_.erase(0, name_.find(';') + 1);
    state_ = State::rest_of_line;
  }

  /// What comes before the first header is a record only if it has symbols.
  void finish() override {
    if (has_header_ || record_length() > 0) close_record();
  }

  void take_symbols() {
    if (!take_letters()) return;
    const char byte = *cursor_.text++;
    mark_intact(cursor_.text - 1);
    if (byte == '>') {  // Also in mid-line, where joining a file that lacks its last line break puts it.
      finish();
      open_record();
      has_header_ = true;
      state_ = State::name;
    } else if (starts_comment(byte)) {
      state_ = State::rest_of_line;
    } else if (!is_graphic(byte)) {
      refuse_symbol(byte);
    } else if (byte != '/' &&
               (byte != '*' || dialect_ != Dialect::pir)) {  // "//" closes a sequence that was pasted from GenBank.
      *cursor_.symbols++ = byte;
    }
  }

  void take_verbatim() {
    for (; cursor_.text < end_; ++cursor_.text) {
      const char byte = *cursor_.text;
      if (byte == '\0') {
        mark_intact(cursor_.text);
        refuse_symbol(byte);
      }
      cursor_.line_feeds += byte == '\n';
      if (!is_line_break(byte)) *cursor_.symbols++ = byte;
    }
  }

  Dialect dialect_;
  State state_ = State::symbols;
  bool has_header_ = false;
  bool after_return_ = false;
};

}  // namespace

std::unique_ptr<Parser> open_fasta(std::unique_ptr<Source> source, Dialect dialect, std::string bare_name) {
  return std::make_unique<FastaParser>(std::move(source), dialect, std::move(bare_name));
}

}  // namespace sigmill
