// Both formats open a record with one keyword (LOCUS, ID), its sequence with another (ORIGIN, SQ), and close it with
// "//". A record is named by accession and version where it has them, as it is in the same database's FASTA.
#include "io/sequence/flat_file.h"

#include <algorithm>

#include "io/data/text.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

/// Lines have 80 columns, but long names push a LOCUS line past that.
constexpr std::size_t kKeptColumns = 1024;

constexpr std::string_view kFlatFileSeparators = " \t;";

using Words = std::vector<std::string_view>;

/// The number before "bp" or "aa".
std::optional<std::int64_t> stated_length(const Words& words) {
  for (std::size_t i = 2; i < words.size(); ++i) {
    const std::string_view unit = words[i].substr(0, words[i].find('.'));
    if (unit != "bp" && unit != "BP" && unit != "aa" && unit != "AA") continue;
    if (const std::optional<std::int64_t> length = whole_number(words[i - 1])) return length;
  }
  return std::nullopt;
}

/// "U00096.3". Plasmid editors write "." or nothing in its place.
bool is_versioned_accession(std::string_view word) {
  const std::size_t dot = word.rfind('.');
  return dot != 0 && dot != std::string_view::npos && whole_number(word.substr(dot + 1));
}

class FlatFileParser : public Parser {
 public:
  FlatFileParser(std::unique_ptr<Source> source, std::string_view format, Notify notify)
      : Parser(std::move(source), format), notify_(std::move(notify)) {}

 private:
  enum class State { between, annotations, symbols };

  void step() override {
    const bool in_symbols = state_ == State::symbols && line_.empty();
    in_symbols ? take_symbols() : take_line();
  }

  void finish() override {
    if (stops_early() && state_ == State::symbols) return close_record();
    if (state_ == State::symbols) mark_intact(end_);
    read_line();
    if (state_ == State::between) return;
    // Only the stated length can vouch for a record that lacks its "//".
    if (length_ ? record_length() < *length_ : state_ != State::symbols) {
      refuse(fmt::format("line {}: the file ends after {} of record '{}'; copy or download it again", line(),
                         counted(record_length(), "symbol"), name_));
    }
    end_record();
  }

  void take_line() {
    const char* const start = cursor_.text;
    const bool whole = skip_line();
    line_.append(start, std::min<std::size_t>(cursor_.text - start, kKeptColumns - line_.size()));
    if (!whole) return;
    read_line();
    line_.clear();
    cursor_.line_feeds += *cursor_.text++ == '\n';
  }

  void read_line() {
    const std::string plain = with_plain_blanks(line_);
    std::string_view text = plain;
    if (text.starts_with(kUtf8Mark)) text.remove_prefix(kUtf8Mark.size());
    const std::size_t indent = std::min(text.find_first_not_of(" \t"), text.size());
    if (state_ == State::between) margin_ = indent;
    text.remove_prefix(indent);
    if (text.empty() || indent > margin_ || starts_comment(text.front()) || text.starts_with("FT ")) return;
    if (text.starts_with("//")) {
      if (state_ != State::between) end_record();
      text.remove_prefix(2);  // Joining a file that lacks its last line break puts the next record here.
    }
    if (state_ == State::symbols) refuse_symbol('/');
    const Words words = split_words(text, kFlatFileSeparators);
    if (words.empty()) return;
    read_keyword(words);
    if (words.size() > 1 && (words[0] == "DEFINITION" || words[0] == "DE")) {
      add_description(" " + std::string(text.substr(words[1].data() - text.data())));
    }
  }

  void read_keyword(const Words& words) {
    const std::string_view keyword = words.front();
    const bool opens_sequence = keyword == "ORIGIN" || keyword == "SQ";
    if (keyword == "LOCUS" || keyword == "ID") {
      start_record(words);
    } else if (state_ == State::between) {
      if (opens_sequence || keyword.starts_with('>') || keyword.starts_with('@')) {
        fail("line {}: this sequence has no LOCUS or ID line; add one, or keep each format in a file of its own",
             line());
      }
    } else if (opens_sequence) {
      state_ = State::symbols;
      if (circular_) announce_circle();
      if (!length_) length_ = stated_length(words);
    } else if ((keyword == "VERSION" || keyword == "SV") && words.size() > 1 && is_versioned_accession(words[1])) {
      name_ = words[1];
    }
  }

  void start_record(const Words& words) {
    if (state_ != State::between)
      refuse(fmt::format("line {}: record '{}' is cut short by the next; mend or remove it", line(), name_));
    open_record();
    if (words.size() > 1) name_ = words[1];
    if (words.size() > 3 && words[2] == "SV" && whole_number(words[3])) name_ += fmt::format(".{}", words[3]);
    length_ = stated_length(words);
    circular_ = std::ranges::any_of(words, [](std::string_view word) { return lower_case(word) == "circular"; });
    state_ = State::annotations;
  }

  void take_symbols() {
    if (!take_letters()) return;
    const char byte = *cursor_.text++;
    if (byte == '/' || starts_comment(byte)) {
      line_ = byte;
    } else if (is_gap_or_stop(byte)) {
      *cursor_.symbols++ = byte;
    } else {
      if (byte == '\0') mark_intact(cursor_.text - 1);  // A copy that broke off may be filled with zeros.
      refuse_symbol(byte);
    }
  }

  void end_record() {
    if (record_length() == 0 && length_ != 0) {
      if (const Notify notify = std::exchange(notify_, nullptr)) {
        notify(fmt::format("line {}: record '{}' comes without its sequence; download the full record", line(), name_));
      }
    } else if (length_ && record_length() != *length_) {
      refuse(fmt::format(
          "line {}: record '{}' has {}, but its first line states {}; correct that line, or copy the file again",
          line(), name_, counted(record_length(), "symbol"), *length_));
    }
    close_record();
    mark_intact(cursor_.text);
    state_ = State::between;
  }

  Notify notify_;
  State state_ = State::between;
  std::string line_;        // The start of the current line, unless that holds symbols.
  std::size_t margin_ = 0;  // The indent of the record's first line. Keywords stand no further in.
  std::optional<std::int64_t> length_;
  bool circular_ = false;
};

}  // namespace

std::unique_ptr<Parser> open_flat_file(std::unique_ptr<Source> source, std::string_view format, Notify notify) {
  return std::make_unique<FlatFileParser>(std::move(source), format, std::move(notify));
}

}  // namespace sigmill
