#include "pipeline/job/outputs/file_writer.h"

#include "io/data/places.h"
#include "io/data/text.h"
#include "io/sequence/record_writer.h"
#include "pipeline/job/outputs/segment_writer.h"

namespace sigmill {

bool holds_pages_of(const Format& format, const Layout& layout) {
  return format.pages && !has_segments(layout) && (layout.kind != Kind::signal || format.name == "npy");
}

std::filesystem::path FileWriter::page_path(const Header& header, Format format) {
  format.pages = holds_pages_of(format, header.layout);
  auto path = task_.output.path_for(task_.input, task_.input_index, &format, header.page, header.pages);
  file_a_page_ = task_.output.names_pages() || !format.pages;
  if (file_a_page_ && header.pages > 1 && path == "-") {
    fail("{} holds one page, and there are {}; name a file with -o, or use --format tiff", format.name, header.pages);
  }
  if (header.pages > 1 && header.page == 0 && !format.pages && !task_.output.names_pages()) {
    written_.current = path;
    options_.notify(fmt::format("{} holds one page, so the {} pages go to numbered files", format.name, header.pages));
  }
  return path;
}

/// Segments are always numbered, so that a name does not depend on the format or on the recording's length.
std::filesystem::path FileWriter::segment_path(const Header& header, Format format) {
  format.pages = false;
  file_a_page_ = true;
  auto path = task_.output.path_for(task_.input, task_.input_index, &format, header.page,
                                    std::max<std::int64_t>(header.pages, 2));
  if (path == "-") fail("--segment makes a file of each segment; name them with -o");
  return path;
}

void FileWriter::mention_unused_options(const Header& header, const Format& format) const {
  const Layout& layout = header.layout;
  const PlotOptions& plot = options_.plot;
  if ((!format.plots || layout.kind == Kind::image) &&
      (!plot.title.empty() || plot.width > 0 || plot.log_x || plot.log_y)) {
    options_.notify("--title, --plot-size and --log are ignored, as this is no plot");
  }
  const bool has_cells = header.series && layout.kind == Kind::signal && layout.places && !layout.places->made;
  if (!options_.append.empty() && (!has_cells || format.plots || std::ranges::count(format.holds, Kind::table) == 0)) {
    options_.notify("--append is ignored, as these are not the rows of a series in columns");
  }
}

OutputFile& FileWriter::create(const std::filesystem::path& path, const Format& format) {
  if (path != "-") written_.current = path;
  claims_.claim(path, task_.input_index, task_.output_index);
  OutputFile& file = unsealed_.emplace_back(&written_.files.emplace_back(path, format.needs_seeking))->file();
  if (const OutputCompression& compression = task_.output.compression(); compression.codec != nullptr) {
    // Hundreds may be open at once, so each further one holds back less text. That changes no byte.
    OutputCodec codec = *compression.codec;
    codec.batch_blocks = divide_up(codec.batch_blocks, unsealed_.size());
    compress_output(file, {&codec, compression.level}, options_.executor);
  }
  return file;
}

void FileWriter::begin(const Header& header) {
  if (!writer_ && task_.output.names_patterns()) {
    const Format& format = task_.output.format_for(header);
    const auto open = [this, &format](std::string_view label) -> OutputFile& {
      return create(task_.output.path_for(task_.input, task_.input_index, &format, 0, 1, label), format);
    };
    writer_ = make_record_writer(format.name, open, options_.executor);
  } else if (!writer_) {
    const Format& format = task_.output.format_for(header);
    const auto path = has_segments(header.layout) ? segment_path(header, format) : page_path(header, format);
    options_.name = path.filename().string();
    mention_unused_options(header, format);
    writer_ = format.make_writer(create(path, format), options_);
  }
  groups_follow_ = header.group && !header.group->is_last();
  Header item = header;
  if (file_a_page_) {
    item.page = 0;
    item.pages = 1;
  }
  writer_->begin(item);
}

void FileWriter::end() {
  writer_->end();
  if (file_a_page_ && !groups_follow_) finish();
}

void FileWriter::finish() {
  if (!writer_) return;
  writer_->finish();
  writer_.reset();
  for (StagedFile* file : std::exchange(unsealed_, {})) file->seal();
}

}  // namespace sigmill
