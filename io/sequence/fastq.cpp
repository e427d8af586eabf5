// Tidy records of four lines go through one kernel. The state machine takes the others: wrapped, untidy, wrong, or cut
// by a block's end. A quality may start with '@' or '+', so only its length tells where it ends.
#include "io/sequence/fastq.h"

#include "io/data/text.h"

namespace sigmill {
namespace {

class FastqParser : public Parser {
 public:
  explicit FastqParser(std::unique_ptr<Source> source) : Parser(std::move(source), "fastq") {}

 private:
  enum class State { between, comment, name, description, symbols, separator, quality };

  void step() override {
    switch (state_) {
      case State::between: find_record(); break;
      case State::comment: go_if(skip_line(), State::between); break;
      case State::name: go_if(take_name(), State::description); break;
      case State::description: go_if(take_description(), State::symbols); break;
      case State::symbols: take_symbols(); break;
      case State::separator: go_if(skip_line(), State::quality); break;
      case State::quality: take_quality(); break;
    }
  }

  void go_if(bool reached, State next) { state_ = reached ? next : state_; }

  void finish() override {
    if (state_ == State::between || state_ == State::comment) return;
    if (state_ != State::separator && state_ != State::quality) {
      refuse(fmt::format("line {}: the file ends before the quality of record '{}'; copy or download it again", line(),
                         name_));
    }
    if (unrated_ != 0) refuse_lengths();
  }

  void find_record() {
    take_tidy_reads();
    if (cursor_.text == end_) return;
    mark_intact(cursor_.text);  // Only whole reads count.
    const char byte = *cursor_.text++;
    if (byte == '@') {
      open_record();
      state_ = State::name;
    } else if (starts_comment(byte)) {
      state_ = State::comment;
    } else if (is_filler(byte) && !is_digit(byte)) {
      cursor_.line_feeds += byte == '\n';
    } else {
      refuse(fmt::format(
          "line {}: a record must start here with '@'; check that the quality above is as long as its sequence",
          line()));
    }
  }

  void take_symbols() {
    if (!take_letters()) return;
    const char byte = *cursor_.text++;
    if (byte == '+') {
      close_record();
      unrated_ = record_length();
      quality_line_ = line() + 1;
      state_ = State::separator;
    } else if (byte == '@') {
      refuse(fmt::format("line {}: record '{}' has no '+' line and no quality; mend or remove it", line(), name_));
    } else if (is_gap_or_stop(byte) || byte == '.') {  // Early Illumina runs wrote '.' for N.
      *cursor_.symbols++ = byte;
    } else {
      refuse_symbol(byte);
    }
  }

  void take_quality() {
    const char* const stop = find_blank(cursor_.text);
    unrated_ -= stop - cursor_.text;
    add_qualities({cursor_.text, stop});
    cursor_.text = stop;
    if (unrated_ < 0) refuse_lengths();
    if (stop == end_) return;
    const char byte = *cursor_.text++;
    if (!is_filler(byte)) refuse_symbol(byte);
    cursor_.line_feeds += byte == '\n';
    go_if(unrated_ == 0 && is_line_break(byte), State::between);
  }

  [[noreturn]] void refuse_lengths() const {
    refuse(fmt::format(
        "line {}: record '{}' has {} and a quality of another length; mend the record, or copy the file again",
        quality_line_, name_, counted(record_length(), "symbol")));
  }

  State state_ = State::between;
  std::int64_t unrated_ = 0;  // The record's symbols that have no quality yet.
  std::uint64_t quality_line_ = 0;
};

}  // namespace

std::unique_ptr<Parser> open_fastq(std::unique_ptr<Source> source) {
  return std::make_unique<FastqParser>(std::move(source));
}

}  // namespace sigmill
