// Each block of text becomes one chunk. A name, a comment or a line may go on in the next block, so nothing but a
// name is ever held whole.
#include "io/sequence/fasta.h"

#include <algorithm>
#include <cstring>

#include "io/data/text.h"
#include "io/sequence/letters.h"

namespace sigmill {
namespace {

/// The first line break, or `end`.
const char* find_line_break(const char* begin, const char* end) {
  // The stretches keep a file without line feeds from being searched to the block's end for each line.
  constexpr std::size_t kStretch = 256;
  for (std::string_view rest(begin, end); !rest.empty(); rest.remove_prefix(std::min(kStretch, rest.size()))) {
    const std::string_view stretch = rest.substr(0, kStretch);
    const std::size_t feed = stretch.find('\n');
    const std::size_t first = std::min(feed, stretch.substr(0, feed).find('\r'));
    if (first != std::string_view::npos) return rest.data() + first;
  }
  return end;
}

class FastaReader : public Reader {
 public:
  FastaReader(std::unique_ptr<Source> source, Dialect dialect, std::string bare_name)
      : source_(std::move(source)), dialect_(dialect), name_(std::move(bare_name)) {}

  std::optional<Header> next_item() override {
    if (std::exchange(opened_, true)) return std::nullopt;
    return Header{.layout = {.kind = Kind::sequence}, .format = dialect_ == Dialect::fasta ? "fasta" : "text"};
  }

  std::optional<Chunk> read() override {
    while (!ended_) {
      parse_block();
      if (!chunk_.starts.empty()) return std::move(chunk_);
    }
    return std::nullopt;
  }

 private:
  enum class State { symbols, name, rest_of_line };

  void parse_block() {
    const bool first = text_.empty();
    if (first) text_ = Buffer<char>(kChunkBytes + kLetterSlack);
    const std::size_t size = source_->read(text_.span().first(kChunkBytes));
    ended_ = size < kChunkBytes;
    std::fill_n(text_.data() + size, kLetterSlack, '\0');

    chunk_ = {.symbols = Buffer<char>(size + kLetterSlack)};
    cursor_.text = text_.data();
    cursor_.symbols = chunk_.symbols.data();
    if (first && std::string_view(text_.data(), size).starts_with(kUtf8Mark)) cursor_.text += kUtf8Mark.size();
    for (const char* end = text_.data() + size; cursor_.text < end;) {
      switch (state_) {
        case State::symbols: dialect_ == Dialect::verbatim ? take_verbatim(end) : take_symbols(end); break;
        case State::name: take_name(end); break;
        case State::rest_of_line: skip_line(end); break;
      }
    }
    list_record(ended_);
    const std::int64_t next_start = position();
    chunk_.symbols.shrink(next_start - chunk_start_);
    chunk_start_ = next_start;
  }

  void take_symbols(const char* end) {
    cursor_ = gather_letters(cursor_);
    if (cursor_.text == end) return;
    const char byte = *cursor_.text++;
    if (byte == '>') {  // Also in mid-line, where joining a file that lacks its last line break puts it.
      list_record(true);
      name_.clear();
      record_start_ = position();
      has_header_ = true;
      state_ = State::name;
    } else if (starts_comment(byte)) {
      state_ = State::rest_of_line;
    } else if (byte > ' ' && byte <= '~') {
      *cursor_.symbols++ = byte;
    } else {
      refuse(byte);
    }
  }

  void take_verbatim(const char* end) {
    for (; cursor_.text < end; ++cursor_.text) {
      const char byte = *cursor_.text;
      if (byte == '\0') refuse(byte);
      cursor_.line_feeds += byte == '\n';
      if (!is_line_break(byte)) *cursor_.symbols++ = byte;
    }
  }

  void take_name(const char* end) {
    while (name_.empty() && (*cursor_.text == ' ' || *cursor_.text == '\t')) ++cursor_.text;
    const char* stop = std::find_if(cursor_.text, end, ends_name);
    name_.append(cursor_.text, stop);
    if (name_.size() > kMaxLineBytes) {
      fail("line {}: the name is longer than the limit of {}; end it with a line break", cursor_.line_feeds + 1,
           describe_bytes(kMaxLineBytes));
    }
    cursor_.text = stop;
    if (stop != end) state_ = State::rest_of_line;
  }

  void skip_line(const char* end) {
    cursor_.text = find_line_break(cursor_.text, end);
    if (cursor_.text != end) state_ = State::symbols;
  }

  std::int64_t position() const { return chunk_start_ + (cursor_.symbols - chunk_.symbols.data()); }

  /// Adds the current record to the chunk if it has symbols there, or if it is `complete` and has none at all.
  void list_record(bool complete) {
    const bool empty = complete && has_header_ && position() == record_start_;
    if (!empty && position() == std::max(record_start_, chunk_start_)) return;
    chunk_.starts.push_back(record_start_);
    chunk_.names.push_back(name_);
  }

  [[noreturn]] void refuse(char byte) const {
    fail("line {}: byte 0x{:02X}, after {} of record '{}', is no symbol; remove it, or copy the file again",
         cursor_.line_feeds + 1, static_cast<unsigned char>(byte), counted(position() - record_start_, "symbol"),
         name_);
  }

  std::unique_ptr<Source> source_;
  Dialect dialect_;
  bool opened_ = false;
  bool ended_ = false;

  Buffer<char> text_;
  Cursor cursor_;
  State state_ = State::symbols;
  Sequence chunk_;
  std::int64_t chunk_start_ = 0;

  std::string name_;
  std::int64_t record_start_ = 0;
  bool has_header_ = false;
};

}  // namespace

std::unique_ptr<Reader> open_fasta(std::unique_ptr<Source> source, Dialect dialect, std::string bare_name) {
  return std::make_unique<FastaReader>(std::move(source), dialect, std::move(bare_name));
}

}  // namespace sigmill
