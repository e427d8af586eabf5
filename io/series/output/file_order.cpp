#include "io/series/output/file_order.h"

#include <algorithm>

#include "io/data/places.h"
#include "io/data/record_sorter.h"
#include "io/data/text.h"
#include "io/series/series.h"

namespace sigmill {
namespace {

/// Makes a sort key of a row that may be negative.
constexpr std::uint64_t kRowBias = std::uint64_t{1} << 63;

class FileOrderWriter final : public Writer {
 public:
  FileOrderWriter(std::unique_ptr<RowSink> sink, std::uint64_t max_bytes)
      : sink_(std::move(sink)), sorter_(max_bytes) {}

  void begin(const Header& header) override {
    places_ = header.layout.places;
    row_ = first_place(header.layout);
    if (std::exchange(begun_, true)) return;
    Header whole = header;
    whole.group.reset();
    if (header.group && header.group->count > 1) whole.layout.length.reset();
    if (places_->grouped || places_->scattered) {
      whole.layout.places = header.series->places;
      whole.layout.axis.origin = 0;
    }
    sink_->begin(whole);
  }

  void write(const Chunk& chunk) override {
    const auto& array = std::get<Array>(chunk);
    const std::int64_t first = std::exchange(row_, row_ + length_of(chunk));
    if (!places_->grouped && !places_->scattered) return sink_->write(first, array);
    file_rows_.resize(places_->scattered ? array.rows() : 1);
    if (!places_->grouped) {
      for (std::int64_t row = first; std::int64_t& place : file_rows_) place = places_->rows - 1 - row++;
    } else if (first < 0 || row_ > places_->rows) {
      fail("a group has grown past its rows, which have no place in the file; use --mode same, and pad nothing");
    } else {
      places_->file_rows(first, file_rows_);
    }
    if (!places_->scattered) return sink_->write(file_rows_.front(), array);
    type_ = array.type();
    channels_ = array.channels();
    const auto* bytes = reinterpret_cast<const char*>(array.bytes().data());
    for (std::size_t row = 0; row < array.rows(); ++row) {
      sorter_.add({file_rows_[row] + kRowBias, "", {bytes + row * array.row_bytes(), array.row_bytes()}});
    }
  }

  void end() override {}

  void finish() override {
    Array run(type_, divide_up(kChunkBytes, channels_ * size_of(type_)), 1, channels_);
    std::int64_t first = 0;
    std::size_t count = 0;
    const auto flush = [&] {
      if (count > 0) sink_->write(first, Array(type_, std::exchange(count, 0), 1, channels_, run.bytes().data()));
    };
    sorter_.drain([&](const RecordSorter::Record& record) {
      const auto row = static_cast<std::int64_t>(record.key - kRowBias);
      if (count == run.rows() || row != first + static_cast<std::int64_t>(count)) flush();
      if (count == 0) first = row;
      std::memcpy(&run.bytes()[count++ * run.row_bytes()], record.data.data(), run.row_bytes());
    });
    flush();
    sink_->finish();
  }

 private:
  std::unique_ptr<RowSink> sink_;
  RecordSorter sorter_;
  std::shared_ptr<const Places> places_;
  std::vector<std::int64_t> file_rows_;
  std::int64_t row_ = 0;
  SampleType type_ = SampleType::f64;
  std::size_t channels_ = 1;
  bool begun_ = false;
};

class ChosenWriter final : public Writer {
 public:
  explicit ChosenWriter(std::function<std::unique_ptr<Writer>(const Header&)> choose) : choose_(std::move(choose)) {}

  void begin(const Header& header) override {
    if (!writer_) writer_ = choose_(header);
    writer_->begin(header);
  }
  void write(const Chunk& chunk) override { writer_->write(chunk); }
  void end() override { writer_->end(); }
  void finish() override { (writer_ ? writer_ : writer_ = choose_({}))->finish(); }

 private:
  std::function<std::unique_ptr<Writer>(const Header&)> choose_;
  std::unique_ptr<Writer> writer_;
};

class ArraySink final : public RowSink {
 public:
  explicit ArraySink(std::unique_ptr<Writer> array) : array_(std::move(array)) {}

  void begin(const Header& header) override {
    Header plain = header;
    // Whoever writes this array again could not tell which of the file's rows it has.
    if (header.layout.rows_moved) plain.series = nullptr;
    array_->begin(plain);
  }
  void write(std::int64_t /*first*/, const Array& rows) override {
    array_->write(Array(rows.type(), rows.rows(), 1, rows.channels(), rows.bytes().data()));
  }
  void finish() override {
    array_->end();
    array_->finish();
  }

 private:
  std::unique_ptr<Writer> array_;
};

/// For rows that a stage has made: one group follows the other.
class GroupsEndToEnd final : public Writer {
 public:
  explicit GroupsEndToEnd(std::unique_ptr<Writer> array) : array_(std::move(array)) {}

  void begin(const Header& header) override {
    if (std::exchange(begun_, true)) return;
    Header whole = header;
    whole.group.reset();
    whole.series = nullptr;
    whole.layout.length.reset();
    whole.layout.places = nullptr;
    array_->begin(whole);
  }
  void write(const Chunk& chunk) override { array_->write(chunk); }
  void end() override {}
  void finish() override {
    array_->end();
    array_->finish();
  }

 private:
  std::unique_ptr<Writer> array_;
  bool begun_ = false;
};

}  // namespace

bool has_file_rows(const Header& header) {
  const Layout& layout = header.layout;
  return header.series && layout.kind == Kind::signal && layout.places && !layout.places->made;
}

std::unique_ptr<Writer> in_file_order(std::unique_ptr<RowSink> sink, std::uint64_t max_bytes) {
  return std::make_unique<FileOrderWriter>(std::move(sink), max_bytes);
}

std::unique_ptr<Writer> chosen_by_header(std::function<std::unique_ptr<Writer>(const Header&)> choose) {
  return std::make_unique<ChosenWriter>(std::move(choose));
}

std::unique_ptr<Writer> as_one_array(std::unique_ptr<Writer> array, const WriteOptions& options) {
  const auto held = std::make_shared<std::unique_ptr<Writer>>(std::move(array));
  return chosen_by_header([held, max_bytes = options.max_bytes](const Header& header) -> std::unique_ptr<Writer> {
    if (has_file_rows(header) && (header.group || header.layout.places->scattered)) {
      return in_file_order(std::make_unique<ArraySink>(std::move(*held)), max_bytes);
    }
    if (!header.group || header.group->count == 1) return std::move(*held);
    if (header.layout.kind == Kind::signal) return std::make_unique<GroupsEndToEnd>(std::move(*held));
    fail("each of the {} groups has a {} of its own, and an array holds one; write a table, or one group to a file",
         header.group->count, name_of(header.layout.kind));
  });
}

}  // namespace sigmill
