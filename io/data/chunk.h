// The pieces in which an item's data travels. A chunk holds no position: an item's chunks come in order.
#pragma once

#include <any>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "filters/core/buffer.h"
#include "filters/core/sample_type.h"

namespace sigmill {

/// Readers aim at chunks of this size: small enough to stay in cache, large enough that passing one on costs nothing.
inline constexpr std::size_t kChunkBytes = std::size_t{256} << 10;

/// Rows of a signal, image or spectrum, with their channels interleaved. A new one is uninitialised.
class Array {
 public:
  Array() = default;
  Array(SampleType type, std::size_t rows, std::size_t width, std::size_t channels)
      : type_(type), rows_(rows), width_(width), channels_(channels), owned_(rows * row_bytes()) {}

  /// Borrows its samples, which must last as long as it does; `owner` may see to that. They are never written to:
  /// asking for them as writable makes a copy first.
  Array(SampleType type, std::size_t rows, std::size_t width, std::size_t channels, const void* samples,
        std::shared_ptr<const void> owner = nullptr)
      : type_(type),
        rows_(rows),
        width_(width),
        channels_(channels),
        borrowed_(static_cast<const std::byte*>(samples)),
        owner_(std::move(owner)) {}

  /// Rows in memory that someone else owns, and wants written to.
  static Array lent(SampleType type, std::size_t rows, std::size_t width, std::size_t channels, void* samples) {
    Array array(type, rows, width, channels, samples);
    array.lent_ = static_cast<std::byte*>(samples);
    return array;
  }

  SampleType type() const { return type_; }
  std::size_t rows() const { return rows_; }
  std::size_t width() const { return width_; }
  std::size_t channels() const { return channels_; }
  std::size_t row_samples() const { return width_ * channels_; }
  std::size_t row_bytes() const { return row_samples() * size_of(type_); }

  std::span<std::byte> bytes() {
    if (lent_ != nullptr) return {lent_, rows_ * row_bytes()};
    if (borrowed_ != nullptr) copy_borrowed();
    return owned_;
  }
  std::span<const std::byte> bytes() const {
    return borrowed_ != nullptr ? std::span(borrowed_, rows_ * row_bytes()) : owned_.span();
  }

  /// T must be the array's type.
  template <class T>
  std::span<T> samples() {
    expect(sample_type_of<T>());
    return {reinterpret_cast<T*>(bytes().data()), rows_ * row_samples()};
  }
  template <class T>
  std::span<const T> samples() const {
    expect(sample_type_of<T>());
    return {reinterpret_cast<const T*>(bytes().data()), rows_ * row_samples()};
  }
  template <class T>
  ImageView<T> view() {
    return {samples<T>().data(), width_, rows_, channels_};
  }

  /// Keeps the first `rows` rows.
  void shrink(std::size_t rows) {
    rows_ = rows;
    owned_.shrink(rows * row_bytes());
  }

 private:
  void copy_borrowed();
  void expect(SampleType type) const {
    if (type != type_) throw Error("internal fault: samples were read as another type than they have");
  }

  SampleType type_ = SampleType::f32;
  std::size_t rows_ = 0;
  std::size_t width_ = 1;
  std::size_t channels_ = 1;
  Buffer<std::byte> owned_;
  const std::byte* borrowed_ = nullptr;
  std::byte* lent_ = nullptr;
  std::shared_ptr<const void> owner_;
};

/// Many short strings in one allocation.
class Strings {
 public:
  void push_back(std::string_view text) {
    text_ += text;
    ends_.push_back(text_.size());
  }
  std::string_view operator[](std::size_t index) const {
    const std::size_t begin = index == 0 ? 0 : ends_[index - 1];
    return {text_.data() + begin, ends_[index] - begin};
  }
  std::size_t size() const { return ends_.size(); }
  std::size_t bytes() const { return text_.size() + ends_.size() * sizeof(std::size_t); }

 private:
  std::string text_;
  std::vector<std::size_t> ends_;
};

/// A stretch of a sequence file. The file is one item, whose axis runs through all records' symbols end to end, so
/// that short records share a chunk and a long one spans many.
struct Sequence {
  Buffer<char> symbols;  ///< As typed, without line breaks.
  /// Each record that has symbols here, and each empty one, in order: where it starts on the axis, and its name. The
  /// first may have started in an earlier chunk. A record ends where the next starts.
  std::vector<std::int64_t> starts;
  Strings names;
  std::string circle;  ///< The name of a record that its file calls circular, if one is announced here.

  // Only where records are to be written again.

  Strings descriptions;  ///< Beside `names`: the rest of each header, in the chunk where its record starts.
  Strings labels;        ///< Beside `names`, if records are sorted into files: the file's part of the name.
  /// FASTQ: the next qualities along the axis. A record's come after all of its symbols, so maybe in later chunks,
  /// which then may hold nothing else.
  std::string qualities;
};

/// Rows of a table, column by column. The alternatives are in the order of ColumnType.
struct Table {
  using Cells = std::variant<std::vector<std::int64_t>, std::vector<double>, Strings>;
  std::vector<Cells> columns;

  std::size_t rows() const;
};

/// What one step of a stage hands to its next step. It never leaves the stage.
struct Partial {
  std::any value;
  std::size_t bytes = 0;
};

struct Zipped;
using Chunk = std::variant<Array, Sequence, Table, Partial, Zipped>;
using ChunkPtr = std::shared_ptr<const Chunk>;

/// The same rows of each input of a stage that has several. It never leaves the stage.
struct Zipped {
  struct Part {
    ChunkPtr rows;         ///< An array, which is empty once that input has ended.
    std::int64_t end = 0;  ///< That input's length so far.
  };
  std::vector<Part> parts;
};

/// Some rows of the array in `chunk`, without a copy.
Array slice_of(const ChunkPtr& chunk, std::size_t first, std::size_t rows);

/// The chunk's extent along the long axis.
std::int64_t length_of(const Chunk& chunk);
std::size_t bytes_of(const Chunk& chunk);

}  // namespace sigmill
