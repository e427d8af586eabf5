#include "pipeline/job/inputs/joined_reader.h"

#include <deque>

#include "filters/core/huge_pages.h"
#include "io/formats/formats.h"
#include "io/series/series.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

/// A decoder is serial, so several small files are decoded side by side: up to so many, in this part of the budget.
constexpr std::size_t kMostFilesAhead = 16;
constexpr std::uint64_t kBudgetPerByteAhead = 8;
constexpr std::uint64_t kMostBytesAhead = std::uint64_t{1} << 30;

/// Frames are kept, so each needs memory that was never touched.
Array read_whole(Reader& reader, const Layout& layout) {
  Array whole(layout.type, layout.length.value_or(0), layout.width, layout.channels);
  std::span<std::byte> rest = whole.bytes();
  prefer_huge_pages(rest);
  while (const std::optional<Chunk> chunk = reader.read()) {
    const std::span<const std::byte> bytes = std::get<Array>(*chunk).bytes();
    if (bytes.size() > rest.size()) throw Error("internal fault: more rows came than were due");
    std::copy(bytes.begin(), bytes.end(), rest.begin());
    rest = rest.subspan(bytes.size());
  }
  if (!rest.empty()) throw Error("internal fault: fewer rows came than were due");
  return whole;
}

class JoinedReader final : public Reader {
 public:
  JoinedReader(const std::vector<InputEntry>& files, ReadOptions options)
      : files_(files), options_(std::move(options)) {}

  std::optional<Header> next_item() override {
    std::optional<Header> header;
    while (!header) {
      if (open_.empty()) open_ahead();
      if (open_.empty()) return std::nullopt;
      OpenFile& file = open_.front();
      header = std::exchange(file.first, std::nullopt);
      if (!header && file.reader) about_file(file.name, [&] { header = file.reader->next_item(); });
      if (!header) open_.pop_front();
    }
    if (opened_ == 1 && header->page == 0) shape_ = header->layout;
    if (header->layout.kind != shape_.kind) {
      fail("{}: inputs must be alike, but this is ({}) and the first is ({})", open_.front().name,
           describe(header->layout), describe(shape_));
    }
    if (header->series) join_series(header->series);
    header->file = static_cast<std::int64_t>(opened_ - open_.size());
    header->files = std::ssize(files_);
    header->file_name = open_.front().name;
    if (shape_.kind != Kind::image) return header;
    header->reader_bytes *= std::max<std::size_t>(files_ahead(header->reader_bytes), 1);
    header->reader_bytes += 3 * files_ahead(0) / 2 * frame_bytes();  // Some wait on the edges.
    return header;
  }

  std::optional<Chunk> read() override {
    OpenFile& file = open_.front();
    std::optional<Chunk> chunk;
    if (file.reader) about_file(file.name, [&] { chunk = file.reader->read(); });
    return file.reader ? std::move(chunk) : std::exchange(file.whole, std::nullopt);
  }

 private:
  struct OpenFile {
    std::string name;
    std::unique_ptr<Reader> reader;  // Null once all of it is in `whole`.
    std::optional<Header> first;
    std::optional<Chunk> whole;
    std::exception_ptr error;
  };

  /// The cells that bypass the stages follow the values, under the first file's header.
  void join_series(const std::shared_ptr<SeriesText>& series) {
    if (!first_series_) {
      first_series_ = series;
    } else {
      about_file(open_.front().name, [&] { append_series(*first_series_, *series); });
    }
  }

  std::uint64_t frame_bytes() const { return shape_.length.value_or(0) * shape_.row_bytes(); }

  std::size_t files_ahead(std::uint64_t reader_bytes) const {
    const std::uint64_t room = std::min(options_.max_bytes / kBudgetPerByteAhead, kMostBytesAhead);
    const std::size_t count = std::min<std::uint64_t>(kMostFilesAhead, room / (frame_bytes() + reader_bytes + 1));
    return count > 1 && files_.size() > 2 ? count : 0;
  }

  void open(OpenFile& file, const std::string& path, bool decode) const {
    ReadOptions options = options_;
    options.series.order = RowOrder::as_stored;
    options.notify = [notify = options_.notify, name = file.name](const auto& text) { notify(name + ": " + text); };
    file.reader = open_reader(InputFile(path), options);
    file.first = file.reader->next_item();
    if (!file.first) throw Error("it holds no data");
    const Layout& layout = file.first->layout;
    if (!decode || file.first->pages > 1 || layout.kind != shape_.kind || layout.length != shape_.length ||
        layout.row_bytes() != shape_.row_bytes())
      return;
    if (files_ahead(file.first->reader_bytes) < open_.size()) return;
    file.whole = read_whole(*file.reader, layout);
    file.reader.reset();
  }

  /// The first file comes alone, since it tells the size of a frame.
  void open_ahead() {
    const std::size_t ahead = shape_.kind != Kind::image ? 0 : files_ahead(0);
    open_.resize(std::min(std::max<std::size_t>(ahead, 1), files_.size() - opened_));
    options_.executor.for_each(open_.size(), [&](std::size_t index) {
      OpenFile& file = open_[index];
      const std::string& path = files_[opened_ + index].path;
      file.name = input_name(path);
      try {
        about_file(file.name, [&] { open(file, path, ahead > 0); });
      } catch (...) {
        file.error = std::current_exception();
      }
    });
    opened_ += open_.size();
    for (const OpenFile& file : open_) {
      if (file.error) std::rethrow_exception(file.error);
    }
  }

  const std::vector<InputEntry>& files_;
  ReadOptions options_;
  std::size_t opened_ = 0;
  std::deque<OpenFile> open_;
  Layout shape_;
  std::shared_ptr<SeriesText> first_series_;
};

}  // namespace

std::unique_ptr<Reader> open_joined(const std::vector<InputEntry>& files, const ReadOptions& options) {
  return std::make_unique<JoinedReader>(files, options);
}

}  // namespace sigmill
