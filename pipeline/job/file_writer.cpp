#include "pipeline/job/file_writer.h"

#include "io/data/text.h"

namespace sigmill {

void FileWriter::begin(const Header& header) {
  if (!writer_) {
    const Format& format = task_.output.format_for(header);
    const auto path = task_.output.path_for(task_.input, task_.input_index, &format, header.page, header.pages);
    file_a_page_ = task_.output.names_pages() || !format.pages;
    if (path != "-") written_.current = path;
    if (file_a_page_ && header.pages > 1 && path == "-") {
      fail("{} holds one page, and there are {}; name a file with -o, or use --format tiff", format.name, header.pages);
    }
    if (header.pages > 1 && header.page == 0 && !format.pages && !task_.output.names_pages()) {
      options_.notify(
          fmt::format("{} holds one page, so the {} pages go to numbered files", format.name, header.pages));
    }
    claims_.claim(path, task_.input_index, task_.output_index);
    writer_ = format.make_writer(written_.files.emplace_back(path, format.needs_seeking).file(), options_);
  }
  Header item = header;
  if (file_a_page_) {
    item.page = 0;
    item.pages = 1;
  }
  writer_->begin(item);
}

void FileWriter::end() {
  writer_->end();
  if (file_a_page_) finish();
}

void FileWriter::finish() {
  if (!writer_) return;
  writer_->finish();
  writer_.reset();
  written_.files.back().seal();
}

}  // namespace sigmill
