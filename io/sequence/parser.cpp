#include "io/sequence/parser.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {

std::optional<Header> Parser::next_item() {
  if (std::exchange(opened_, true)) return std::nullopt;
  return Header{.layout = {.kind = Kind::sequence}, .format = std::string(format_)};
}

std::optional<Chunk> Parser::read() {
  while (!ended_) {
    parse_block();
    if (!chunk_.starts.empty() || !chunk_.qualities.empty()) return std::exchange(chunk_, {});
  }
  return std::nullopt;
}

void Parser::parse_block() {
  if (text_.empty()) text_ = Buffer<char>(kChunkBytes + kLetterSlack);
  std::size_t size = 0;
  try {
    size = source_->read(text_.span().first(kChunkBytes));
  } catch (const Damage& damage) {
    stop_at(damage);
  }
  try {
    parse_text(size);
  } catch (const Damage& fault) {
    // The archive may be to blame, and may have garbled earlier text unseen.
    try {
      source_->verify();
    } catch (const Damage& damage) {
      if (!damage.intact() || damage.intact()->text_bytes < intact_bytes_) throw;
      throw Damage(damage.what(), fault.intact());
    }
    throw;
  }
  block_start_ += static_cast<std::int64_t>(size);
}

/// The source has put what is intact of this block in its place. Only parsing that tells which records are whole.
void Parser::stop_at(const Damage& damage) {
  const std::int64_t bytes = damage.intact() ? damage.intact()->text_bytes : 0;
  if (bytes < block_start_) throw Damage(damage.what(), damage.intact());
  try {
    parse_text(static_cast<std::size_t>(bytes - block_start_));
  } catch (const Damage& fault) {
    throw Damage(damage.what(), fault.intact());
  }
  throw Damage(damage.what(), first_text_bytes(chunk_start_ > 0 ? bytes : 0));
}

void Parser::parse_text(std::size_t size) {
  const bool first = block_start_ == 0;
  ended_ = size < kChunkBytes;
  std::fill_n(text_.data() + size, kLetterSlack, '\0');

  chunk_ = {.symbols = Buffer<char>(size + kLetterSlack), .circle = std::move(chunk_.circle)};
  if (whole_records_ && format_ == "fastq") chunk_.qualities.reserve(size / 2);
  cursor_.text = text_.data();
  cursor_.symbols = chunk_.symbols.data();
  end_ = text_.data() + size;
  if (first && std::string_view(text_.data(), size).starts_with(kUtf8Mark)) cursor_.text += kUtf8Mark.size();
  while (cursor_.text < end_) step();
  if (ended_) finish();

  const std::int64_t next_start = position();
  if (in_record_ && next_start > std::max(record_start_, chunk_start_)) list_record();
  chunk_.symbols.shrink(next_start - chunk_start_);
  chunk_start_ = next_start;
}

void Parser::open_record() {
  in_record_ = true;
  record_start_ = position();
  name_.clear();
  description_.clear();
}

void Parser::close_record() {
  // A record whose symbols all lie in earlier chunks is not listed again.
  if (std::exchange(in_record_, false) && (record_length() == 0 || position() > chunk_start_)) list_record();
}

void Parser::list_record() {
  chunk_.starts.push_back(record_start_);
  chunk_.names.push_back(name_);
  if (whole_records_) chunk_.descriptions.push_back(std::exchange(description_, ""));
}

bool Parser::take_name() {
  while (name_.empty() && (*cursor_.text == ' ' || *cursor_.text == '\t')) ++cursor_.text;
  const char* const stop = find_blank(cursor_.text);
  name_.append(cursor_.text, stop);
  if (name_.size() > kMaxNameBytes) {
    fail("line {}: the name is longer than the limit of {}; end it with a blank or a line break", line(),
         describe_bytes(kMaxNameBytes));
  }
  cursor_.text = stop;
  return stop != end_;
}

bool Parser::skip_line() {
  const char* const start = std::exchange(cursor_.text, find_line_end(cursor_.text));
  skipped_ += cursor_.text - start;
  if (skipped_ > kMaxLineBytes) {
    fail("line {}: a header or comment passes the limit of {}; begin the sequence on a line of its own", line(),
         describe_bytes(kMaxLineBytes));
  }
  if (cursor_.text == end_) return false;
  skipped_ = 0;
  if (*cursor_.text == '\0')
    refuse(fmt::format("line {}: byte 0x00 is no text; remove it, or copy the file again", line()));
  return true;
}

bool Parser::take_description() {
  const char* const start = cursor_.text;
  const bool whole = skip_line();
  add_description({start, cursor_.text});
  return whole;
}

bool Parser::take_letters() {
  cursor_ = gather_letters(cursor_);
  return cursor_.text != end_;
}

void Parser::refuse_symbol(char byte) const {
  refuse(fmt::format(
      "line {}: {}, after {} of record '{}', is no symbol; remove it, or copy the file again", line(),
      is_graphic(byte) ? fmt::format("'{}'", byte) : fmt::format("byte 0x{:02X}", static_cast<unsigned char>(byte)),
      counted(record_length(), "symbol"), name_));
}

}  // namespace sigmill
