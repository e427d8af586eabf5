// Circular records: each is laid out with copies of its ends, so that a hit across its origin is an ordinary one.
#pragma once

#include "filters/match/sites.h"
#include "pipeline/graph/plan.h"
#include "pipeline/stages/sequence/record_pieces.h"

namespace sigmill {

/// How records are laid out. The default leaves them as they are.
class Circles {
 public:
  Circles() = default;

  /// Each is followed by its first symbols, or by all of a shorter one. That streams.
  static Circles unrolled(std::int64_t longest) { return {Form::unrolled, longest - 1}; }

  /// Each has its surroundings on both sides, for hits that depend on what comes before them. A record waits for its
  /// end.
  static Circles padded(std::int64_t longest);

  explicit operator bool() const { return form_ != Form::linear; }
  std::int64_t overlap() const { return overlap_; }

  /// The step that lays them out.
  MakeFold step() const;

  /// A block cuts records off at its end. With this margin, what is left of one is long enough for its hits.
  std::int64_t after() const { return *this ? 2 * overlap_ + 1 : 0; }

  /// Where the record's own first symbol lies.
  std::int64_t origin_of(const match::Stretch& record) const {
    return record.begin + (form_ == Form::padded ? overlap_ : 0);
  }

  /// Whether a hit is no copy of another, and does not pass its own start.
  bool holds(const match::Stretch& record, std::int64_t start, std::int64_t length) const {
    if (!*this) return true;
    const std::int64_t size = record.end - record.begin;
    const std::int64_t own = form_ == Form::padded  ? size - 2 * overlap_
                             : size >= 2 * overlap_ ? size - overlap_
                                                    : size / 2;
    return start >= origin_of(record) && start - origin_of(record) < own && length <= own;
  }

 private:
  enum class Form { linear, unrolled, padded };
  Circles(Form form, std::int64_t overlap) : form_(form), overlap_(overlap) {}

  Form form_ = Form::linear;
  std::int64_t overlap_ = 0;
};

/// Gathers records into chunks. Empty ones have no hits, and are left out.
class SequenceBuilder {
 public:
  void open_record(std::string_view name) {
    name_ = name;
    start_ = given_ + std::ssize(symbols_);
  }
  void append(std::string_view symbols);
  std::size_t size() const { return symbols_.size(); }
  Sequence take();

  /// A chunk with no symbols yet for the open record's next `count`. Nothing may have been appended since take().
  Sequence take_empty(std::size_t count);

 private:
  void list_record();

  std::int64_t given_ = 0;
  std::string name_;
  std::int64_t start_ = 0;
  Sequence next_;
  std::string symbols_;
};

/// Does what Circles::unrolled says.
class Unroller {
 public:
  explicit Unroller(std::int64_t overlap) : overlap_(overlap) {}

  Sequence take(const Sequence& chunk);
  Sequence finish();

 private:
  std::size_t overlap_;
  RecordPieces pieces_;
  SequenceBuilder built_;
  std::string head_;  // Of the open record.
};

}  // namespace sigmill
