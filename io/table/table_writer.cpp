// Writes the items of one file as one table.
#include <utility>

#include "io/data/text.h"
#include "io/table/table.h"

namespace sigmill {
namespace {

class TableWriter final : public Writer {
 public:
  TableWriter(std::string_view format, OutputFile& file, Executor executor)
      : name_(format), format_(format, {}), file_(file), executor_(std::move(executor)) {}

  void begin(const Header& header) override {
    layout_ = header.layout;
    next_row_ = 0;
    std::vector<Column> columns = table_columns(layout_);
    constants_.clear();
    if (header.pages > 1) {
      columns.push_back(page_column());
      constants_.emplace_back(header.page + 1);
    }
    if (!has_head_) {
      format_ = TableFormat(name_, std::move(columns));
      write_head();
    } else if (columns != format_.columns()) {
      fail("page {} has other columns than the first; put {{page}} in the output's name", header.page + 1);
    }
  }

  void write(const Chunk& chunk) override {
    const std::string text = format_.rows(chunk, layout_, next_row_, constants_, executor_);
    if (text.empty()) return;
    file_.write(std::string_view(text).substr(std::exchange(has_rows_, true) ? 0 : format_.separator().size()));
    next_row_ += length_of(chunk);
  }

  void end() override {}

  void finish() override {
    if (!has_head_) write_head();
    file_.write(format_.tail());
  }

 private:
  void write_head() {
    file_.write(format_.head());
    has_head_ = true;
  }

  std::string name_;
  TableFormat format_;
  OutputFile& file_;
  Executor executor_;
  Layout layout_;
  std::vector<TableFormat::Constant> constants_;
  std::int64_t next_row_ = 0;
  bool has_head_ = false;
  bool has_rows_ = false;
};

}  // namespace

std::unique_ptr<Writer> make_table_writer(std::string_view format, OutputFile& file, const WriteOptions& options) {
  return std::make_unique<TableWriter>(format, file, options.executor);
}

}  // namespace sigmill
