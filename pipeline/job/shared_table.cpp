#include "pipeline/job/shared_table.h"

#include <fmt/format.h>

#include "io/data/text.h"
#include "pipeline/stages/spelling.h"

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
    columns.push_back({"file", ColumnType::text});
    fragment_.format.emplace(format.name, std::move(columns));
  }

  void write(const Chunk& chunk) override {
    fragment_.rest += fragment_.format->rows(chunk, layout_, row_, {file_}, executor_);
    row_ += length_of(chunk);
    if (fragment_.rest.size() >= kChunkBytes) table_.park(fragment_);
  }

  void end() override {}
  void finish() override {}

 private:
  SharedTable& table_;
  const Output& output_;
  SharedTable::Fragment& fragment_;
  std::string file_;
  Executor executor_;
  Layout layout_;
  std::int64_t row_ = 0;
};

}  // namespace

std::unique_ptr<Writer> SharedTable::make_writer(Fragment& fragment, std::string file, const Executor& executor) {
  return std::make_unique<FragmentWriter>(*this, output_, fragment, std::move(file), executor);
}

void SharedTable::park(Fragment& fragment) {
  if (fragment.rest.empty()) return;
  const std::scoped_lock lock(scratch_mutex_);
  if (!scratch_) scratch_.emplace(make_scratch_file(), true);
  fragment.parked.emplace_back(scratch_->size(), fragment.rest.size());
  scratch_->write(std::exchange(fragment.rest, {}));
}

void SharedTable::expect_fits(const Fragment& fragment) const {
  if (!format_ || format_->columns() == fragment.format->columns()) return;
  fail("its columns ({}) differ from those of the inputs before it ({}); give each input its own table with -o FOLDER/",
       fmt::join(names_of(fragment.format->columns()), " "), fmt::join(names_of(format_->columns()), " "));
}

void SharedTable::append(const Fragment& fragment) {
  if (!staged_) {
    format_ = fragment.format;
    staged_.emplace(path_, false).file().write(format_->head());
  }
  std::string rows;
  for (const auto& [offset, size] : fragment.parked) {
    rows.resize(size);
    if (scratch_->read_at(offset, std::as_writable_bytes(std::span(rows))) != size)
      fail("a scratch file was cut short");
    write(rows);
  }
  write(fragment.rest);
}

void SharedTable::write(std::string_view rows) {
  if (rows.empty()) return;
  staged_->file().write(rows.substr(std::exchange(has_rows_, true) ? 0 : format_->separator_bytes()));
}

void SharedTable::commit() {
  if (!staged_) return;
  staged_->file().write(format_->tail());
  staged_->seal();
  staged_->commit();
}

}  // namespace sigmill
