// What the parsers of all formats share. Each block of text becomes one chunk. A name, a comment or a line may go on
// in the next block, so a parser is a state machine, and nothing but a header is ever held whole.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/data/damage.h"
#include "io/data/stream.h"
#include "io/sequence/letters.h"
#include "io/sequence/source.h"

namespace sigmill {

class Parser : public Reader {
 public:
  std::optional<Header> next_item() override;
  std::optional<Chunk> read() override;

  /// Before the first read: descriptions and qualities are kept too.
  void keep_whole_records() { whole_records_ = true; }

 protected:
  Parser(std::unique_ptr<Source> source, std::string_view format) : source_(std::move(source)), format_(format) {}

  /// Moves the cursor on, or changes state. It is called only while the block has text left.
  virtual void step() = 0;

  /// Called after the last byte. It closes the last record, or throws if that is incomplete.
  virtual void finish() = 0;

  /// The symbols from here on belong to a new record, whose name is still empty.
  void open_record();
  void close_record();

  // These return whether they reached their goal, which may lie in a later block.
  bool take_name();         ///< Adds to the name, up to the first blank after it.
  bool skip_line();         ///< Stops on the line break.
  bool take_description();  ///< The same, and adds the text to the description.
  bool take_letters();      ///< Stops on the first byte that is neither letter nor filler.

  /// Takes all whole, tidy FASTQ records that come next. No record may be open.
  void take_tidy_reads() { cursor_ = gather_reads(cursor_, chunk_, chunk_start_, whole_records_); }

  void add_description(std::string_view text) { description_ += whole_records_ ? text : ""; }
  void add_qualities(std::string_view text) { chunk_.qualities += whole_records_ ? text : ""; }
  void announce_circle() { chunk_.circle = name_; }

  std::uint64_t line() const { return cursor_.line_feeds + 1; }
  std::int64_t record_length() const { return position() - record_start_; }

  /// Notes that the text before `end`, which lies in this block, can be read by itself.
  void mark_intact(const char* end) { intact_bytes_ = position() > 0 ? block_start_ + (end - text_.data()) : 0; }
  bool stops_early() const { return source_->stops_early(); }

  /// These throw Damage, with the text up to the latest mark as intact.
  [[noreturn]] void refuse(const std::string& message) const { throw Damage(message, first_text_bytes(intact_bytes_)); }
  [[noreturn]] void refuse_symbol(char byte) const;

  Cursor cursor_;
  const char* end_ = nullptr;  ///< Of the block. Zeros follow it.
  std::string name_;

 private:
  void parse_block();
  void parse_text(std::size_t size);
  [[noreturn]] void stop_at(const Damage& damage);
  void list_record();
  std::int64_t position() const { return chunk_start_ + (cursor_.symbols - chunk_.symbols.data()); }

  std::unique_ptr<Source> source_;
  std::string_view format_;
  bool whole_records_ = false;
  bool opened_ = false;
  bool ended_ = false;

  Buffer<char> text_;
  std::int64_t block_start_ = 0;  // In the text.
  std::int64_t intact_bytes_ = 0;
  Sequence chunk_;
  std::int64_t chunk_start_ = 0;
  std::int64_t record_start_ = 0;
  std::string description_;
  bool in_record_ = false;
  std::size_t skipped_ = 0;  // Of the current line.
};

}  // namespace sigmill
