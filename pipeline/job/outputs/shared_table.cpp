#include "pipeline/job/outputs/shared_table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/data/text.h"
#include "io/series/series.h"
#include "pipeline/job/journal/file_stamp.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

class FragmentWriter : public Writer {
 public:
  FragmentWriter(SharedTable& table, const Output& output, SharedTable::Fragment& fragment, std::string file,
                 Executor executor)
      : table_(table), output_(output), fragment_(fragment), file_(std::move(file)), executor_(std::move(executor)) {}

  void begin(const Header& header) override {
    const Format& format = output_.format_for(header);
    layout_ = header.layout;
    row_ = 0;
    std::vector<Column> columns = table_columns(layout_);
    constants_ = {file_};
    if (table_.has_page_column() || header.pages > 1) {
      columns.push_back(page_column());
      constants_.insert(constants_.begin(), header.page + 1);
    }
    columns.push_back({"file", ColumnType::text});
    if (format_ && columns != fragment_.columns) fail("page {} has other columns than the first", header.page + 1);
    fragment_.columns = columns;
    format_.emplace(format.name, std::move(columns));
  }

  void write(const Chunk& chunk) override {
    const std::string rows = format_->rows(chunk, layout_, row_, constants_, executor_);
    row_ += length_of(chunk);
    if (rows.empty()) return;
    table_.extend(fragment_, std::string_view(rows).substr(fragment_.size == 0 ? format_->separator().size() : 0));
  }

  void end() override {}
  void finish() override {}

 private:
  SharedTable& table_;
  const Output& output_;
  SharedTable::Fragment& fragment_;
  std::string file_;
  Executor executor_;
  std::optional<TableFormat> format_;
  std::vector<TableFormat::Constant> constants_;
  Layout layout_;
  std::int64_t row_ = 0;
};

}  // namespace

std::unique_ptr<Writer> SharedTable::make_writer(Fragment& fragment, std::string file, const Executor& executor) {
  return with_place_columns(std::make_unique<FragmentWriter>(*this, output_, fragment, std::move(file), executor),
                            output_.options(), date_column_ ? DateColumn::always : DateColumn::never);
}

void SharedTable::extend(Fragment& fragment, std::string_view rows) {
  fragment.size += rows.size();
  fragment.checksum = checksum_of(rows, fragment.checksum);
  fragment.rest += rows;
  if (fragment.rest.size() >= kChunkBytes) park(fragment);
}

void SharedTable::park(Fragment& fragment) {
  if (fragment.rest.empty()) return;
  fragment.parked.push_back(store_.add(fragment.rest));
  std::string().swap(fragment.rest);
}

void SharedTable::expect_fits(const Fragment& fragment) const {
  if (!format_ || format_->columns() == fragment.columns) return;
  fail("its columns ({}) differ from those of the inputs before it ({}); give each input its own table with -o FOLDER/",
       fmt::join(names_of(fragment.columns), " "), fmt::join(names_of(format_->columns()), " "));
}

void SharedTable::append(Fragment& fragment) {
  if (!staged_) {
    format_.emplace(output_.fixed_format()->name, fragment.columns);
    compress_output(staged_.emplace(path_, false).file(), output_.compression());
    staged_->file().write(format_->head());
  }
  OutputFile& file = staged_->file();
  if (fragment.size > 0 && std::exchange(has_rows_, true)) file.write(format_->separator());
  fragment.offset = file.size();
  for (const RowStore::Piece& piece : fragment.parked) file.write(store_.read(piece));
  file.write(fragment.rest);
}

void SharedTable::commit() {
  if (!staged_) return;
  staged_->file().write(format_->tail());
  staged_->seal();
  staged_->commit();
}

}  // namespace sigmill
