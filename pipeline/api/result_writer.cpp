#include "pipeline/api/result_writer.h"

#include "io/data/text.h"
#include "io/image/upright.h"
#include "io/series/series.h"
#include "io/table/table.h"

namespace sigmill {
namespace {

class ColumnWriter final : public Writer {
 public:
  explicit ColumnWriter(std::vector<TableColumn>& table) : table_(table) {}

  void begin(const Header& header) override {
    page_ = header.pages > 1 ? std::optional(header.page + 1) : std::nullopt;
    std::vector<Column> columns = header.layout.columns;
    if (page_) columns.push_back(page_column());
    if (!table_.empty()) {
      if (columns != columns_) fail("page {} has other columns than the first", header.page + 1);
      return;
    }
    columns_ = std::move(columns);
    table_.reserve(columns_.size());
    for (const Column& column : columns_) {
      auto& cells = table_.emplace_back(TableColumn{column.name}).cells;
      if (column.type == ColumnType::real) cells.emplace<std::vector<double>>();
      if (column.type == ColumnType::text) cells.emplace<std::vector<std::string>>();
    }
  }

  void write(const Chunk& chunk) override {
    const auto& rows = std::get<Table>(chunk);
    for (std::size_t column = 0; column < rows.columns.size(); ++column) {
      std::visit([&](const auto& cells) { append(table_.at(column), cells); }, rows.columns[column]);
    }
    if (page_) append(table_.back(), std::vector(rows.rows(), *page_));
  }

  void end() override {}
  void finish() override {}

 private:
  template <class T>
  static void append(TableColumn& column, const std::vector<T>& numbers) {
    auto& all = std::get<std::vector<T>>(column.cells);
    all.insert(all.end(), numbers.begin(), numbers.end());
  }
  static void append(TableColumn& column, const Strings& texts) {
    auto& all = std::get<std::vector<std::string>>(column.cells);
    for (std::size_t row = 0; row < texts.size(); ++row) all.emplace_back(texts[row]);
  }

  std::vector<TableColumn>& table_;
  std::vector<Column> columns_;
  std::optional<std::int64_t> page_;
};

/// The kind of a result shows with its first header.
class ResultWriter final : public Writer {
 public:
  ResultWriter(const Target& target, WriteOptions options) : target_(target), options_(std::move(options)) {}

  void begin(const Header& header) override {
    if (!writer_) writer_ = writer_for(header);
    writer_->begin(header);
  }
  void write(const Chunk& chunk) override { writer_->write(chunk); }
  void end() override { writer_->end(); }
  void finish() override {
    if (!writer_) throw Error("internal fault: nothing came to write");
    writer_->finish();
  }

 private:
  std::unique_ptr<Writer> writer_for(const Header& header) const {
    if (header.layout.kind == Kind::table || (header.group && header.layout.kind == Kind::spectrum)) {
      if (target_.out == nullptr && !target_.type) {
        return with_place_columns(std::make_unique<ColumnWriter>(target_.result.table), options_);
      }
      throw UsageError(
          fmt::format("the result is a table; leave out {}", target_.out != nullptr ? "--out" : "--dtype"));
    }
    auto writer = std::make_unique<ArrayWriter>(target_, options_);
    if (!header.image) return as_one_array(std::move(writer), options_);
    return turning_upright(std::move(writer), options_.notify);
  }

  const Target& target_;
  WriteOptions options_;
  std::unique_ptr<Writer> writer_;
};

}  // namespace

std::unique_ptr<Writer> make_result_writer(const Target& target, const WriteOptions& options) {
  return std::make_unique<ResultWriter>(target, options);
}

}  // namespace sigmill
