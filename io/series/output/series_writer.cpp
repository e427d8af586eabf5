// Chooses how text in columns is written: with the other cells of its series, in that one's dialect, or as a table.
#include <algorithm>
#include <cmath>

#include "io/data/places.h"
#include "io/data/text.h"
#include "io/series/output/rejoiner.h"
#include "io/table/table.h"

namespace sigmill {
namespace {

/// For rows that a stage has made of a series. A missing value is an empty cell.
class DialectWriter final : public Writer {
 public:
  DialectWriter(SeriesDialect dialect, OutputFile& file) : dialect_(std::move(dialect)), file_(file) {}

  void begin(const Header& header) override {
    for (const Column& column : header.layout.columns) put(column.name);
    end_line();
  }

  void write(const Chunk& chunk) override {
    const auto& table = std::get<Table>(chunk);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      for (const Table::Cells& cells : table.columns) std::visit([&](const auto& column) { put(column[row]); }, cells);
      end_line();
    }
  }

  void end() override {}
  void finish() override { file_.write(text_); }

 private:
  void put(std::string_view cell) {
    const std::size_t size = text_.size();
    text_.resize(size + text_room(cell));
    const TableStyle style = dialect_.delimiter == '\t' ? TableStyle::tsv : TableStyle::csv;
    text_.resize(put_cell(&text_[size], cell, style) - text_.data());
    text_ += dialect_.delimiter;
  }

  template <class Number>
    requires std::is_arithmetic_v<Number>
  void put(Number value) {
    char digits[kNumberRoom];
    char* const end = std::isnan(value) ? digits : put_cell(digits, value, TableStyle::csv);
    std::replace(digits, end, '.', dialect_.decimal);
    text_.append(digits, end - digits) += dialect_.delimiter;
  }

  void end_line() {
    text_.pop_back();
    text_ += dialect_.newline;
    if (text_.size() >= kChunkBytes) file_.write(std::exchange(text_, {}));
  }

  SeriesDialect dialect_;
  OutputFile& file_;
  std::string text_;
};

SeriesDialect dialect_of_made_rows(std::string_view format, const Header& header) {
  if (header.series && keeps_dialect(format, header)) {
    const SeriesDialect& own = header.series->dialect;
    if (own.delimiter == ';' || own.delimiter == '\t' || (own.delimiter == ',' && own.decimal == '.')) return own;
  }
  return {.delimiter = format == "csv" ? ',' : '\t'};
}

std::unique_ptr<Writer> series_writer_for(const Header& header, std::string_view format, OutputFile& file,
                                          const WriteOptions& options) {
  const Layout& layout = header.layout;
  const bool is_signal = layout.kind == Kind::signal;
  if (format == "bedgraph" && is_signal) {
    if (!has_file_rows(header) || layout.places->scale.kind != PlaceKind::bases) {
      fail("bedGraph holds a track, and this signal is none; use csv or tsv");
    }
    if (header.format != format && layout.channels > 1) {
      options.notify(fmt::format("bedGraph holds one column, so only the first of {} is written", layout.channels));
    }
  } else if (is_signal && layout.places && layout.places->made) {
    return with_place_columns(std::make_unique<DialectWriter>(dialect_of_made_rows(format, header), file), options);
  }
  if (header.series && is_signal && (format != "bedgraph" || header.format == format)) {
    const bool real = layout.type == SampleType::f64 || layout.type == SampleType::f32;
    if (real && has_file_rows(header) && fits_columns(*header.series, layout)) {
      return in_file_order(make_rejoiner(format, header, file, options), options.max_bytes);
    }
    options.notify("the result does not fit the input's columns, so it is written without the other cells");
  }
  WriteOptions plain = options;
  if (format == "bedgraph") plain.append.clear();
  return with_place_columns(make_table_writer(format, file, options), plain);
}

}  // namespace

std::unique_ptr<Writer> make_series_writer(std::string_view format, OutputFile& file, const WriteOptions& options) {
  return chosen_by_header([format = std::string(format), &file, options](const Header& header) {
    return series_writer_for(header, format, file, options);
  });
}

}  // namespace sigmill
