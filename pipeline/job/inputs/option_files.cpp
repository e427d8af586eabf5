#include "pipeline/job/inputs/option_files.h"

#include "io/formats/formats.h"
#include "io/sequence/source.h"
#include "io/workbook/workbook.h"
#include "pipeline/job/inputs/matrix_file.h"
#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

/// The most taps of a kernel, and values of a template, in one channel.
constexpr std::size_t kMaxMatrixValues = std::size_t{1} << 28;

class NamedReader final : public Reader {
 public:
  NamedReader(std::string name, const SideFileName& file, const ReadOptions& options) : name_(std::move(name)) {
    about_file(name_, [&] {
      reader_ = file.array.open ? file.array.open(options) : open_reader(InputFile(file.path), options);
      first_ = reader_->next_item();
      if (!first_) throw Error("it holds no data");
    });
  }

  std::optional<Header> next_item() override {
    return first_ ? std::exchange(first_, std::nullopt) : about_file(name_, [&] { return reader_->next_item(); });
  }
  std::optional<Chunk> read() override {
    return about_file(name_, [&] { return reader_->read(); });
  }

 private:
  std::string name_;
  std::unique_ptr<Reader> reader_;
  std::optional<Header> first_;
};

}  // namespace

void load_option_files(Settings& settings) {
  for (const Option& option : settings.options()) {
    if (option.type != OptionType::matrix || !settings.has(option.name)) continue;
    const std::string source = settings.text(option.name);
    const std::size_t limit = option.matrix_use == MatrixUse::frame ? SIZE_MAX / sizeof(double) : kMaxMatrixValues;
    settings.matrices[std::string(option.name)] = about_file(fmt::format("--{} {}", option.name, source), [&] {
      const auto held = settings.arrays.find(option.name);
      return std::make_shared<const Matrix>(
          held == settings.arrays.end()
              ? read_matrix(source, limit, option.matrix_use, settings.memory_bytes)
              : read_matrix(*held->second.open({}), limit, option.matrix_use, settings.memory_bytes));
    });
  }
  settings.open_text = [](const std::string& path) -> ReadText {
    return
        [source = std::shared_ptr(open_source(InputFile(path)))](std::span<char> piece) { return source->read(piece); };
  };
  settings.read_workbook = [](const std::string& path, const TakeCells& take) {
    if (is_stream(path)) return false;
    InputFile file(path);
    if (!is_workbook(file)) return false;
    read_sheet(file, "", ReadOptions().notify, [&](std::uint64_t number, std::span<const std::string> cells) {
      take(std::vector<std::string_view>(cells.begin(), cells.end()), number);
    });
    return true;
  };
}

std::unique_ptr<Reader> open_side_file(const SideFileName& file, ReadOptions options) {
  const std::string name = fmt::format("--{} {}", file.option, file.array.open ? "(an array)" : file.path);
  options.notify = [notify = options.notify, name](const std::string& text) { notify(name + ": " + text); };
  // A single plane may serve a stack that --axes or --as describes.
  if ((!options.axes.empty() || options.as != ReadAs::content) && !is_stream(file.path)) {
    try {
      return std::make_unique<NamedReader>(name, file, options);
    } catch (const Error&) {
      options.axes.clear();
      options.as = ReadAs::content;
    }
  }
  return std::make_unique<NamedReader>(name, file, options);
}

}  // namespace sigmill
