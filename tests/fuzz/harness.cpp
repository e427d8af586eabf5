// libFuzzer's entry point, and the helpers of harness.h.
#include "harness.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "io/data/text.h"

namespace sigmill::fuzz {
namespace {

/// The working folder while a target runs. In between, libFuzzer has its own, for the names that it was given.
class Scratch {
 public:
  Scratch() : path_(std::filesystem::absolute(std::filesystem::temp_directory_path() / "sigmill-fuzz-XXXXXX")) {
    expect(::mkdtemp(path_.data()) != nullptr, "a scratch folder can be made");
    ::setenv("TMPDIR", path_.c_str(), 1);
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  void within(const std::function<void()>& work) const {
    std::filesystem::current_path(path_);
    accepts(work);
    std::filesystem::current_path(outside_);
  }

 private:
  std::string path_;
  std::filesystem::path outside_ = std::filesystem::current_path();
};

InputFile filled_pipe(std::string_view bytes) {
  std::array<int, 2> ends{};
  expect(::pipe(ends.data()) == 0, "a pipe can be made");
  const int size = static_cast<int>(bytes.size());
  expect(::fcntl(ends[1], F_SETPIPE_SZ, size) >= size, "a pipe holds the input");
  OutputFile(Descriptor(ends[1]), false).write(bytes);
  return {Descriptor(ends[0]), "input"};
}

/// It touches every byte, so that ASan sees a chunk that claims more than it has.
class Digest {
 public:
  explicit Digest(const Layout& layout) : layout_(layout) {}

  void operator()(const Array& array) {
    expect(array.type() == layout_.type && array.width() == layout_.width && array.channels() == layout_.channels &&
               array.bytes().size() == array.rows() * array.row_bytes(),
           "an array has its header's layout");
    add({reinterpret_cast<const char*>(array.bytes().data()), array.bytes().size()});
  }
  void operator()(const Sequence& sequence) {
    expect(sequence.starts.size() == sequence.names.size(), "each record has a name");
    expect(std::ranges::is_sorted(sequence.starts), "records come in order");
    expect(sequence.symbols.empty() || !sequence.starts.empty(), "symbols belong to a record");
    add({sequence.symbols.data(), sequence.symbols.size()});
    for (std::size_t i = 0; i < sequence.names.size(); ++i) add(sequence.names[i]);
  }
  void operator()(const Table& table) {
    expect(table.columns.size() == layout_.columns.size(), "a table has its header's columns");
    for (const Table::Cells& column : table.columns) {
      const auto& cells = std::get<Strings>(column);
      expect(cells.size() == table.rows(), "a table's columns are equally long");
      for (std::size_t row = 0; row < cells.size(); ++row) add(cells[row]);
    }
  }
  void operator()(const Partial&) { expect(false, "a reader gives no partial result"); }
  void operator()(const Zipped&) { expect(false, "a reader gives one input"); }

  std::size_t value() const { return value_; }

 private:
  void add(std::string_view bytes) { value_ = value_ * 31 + std::hash<std::string_view>()(bytes); }

  const Layout& layout_;
  std::size_t value_ = 0;
};

}  // namespace

void expect(bool holds, std::string_view rule, std::source_location place) {
  if (holds) return;
  fmt::print(stderr, "{}:{}: broken rule: {}\n", place.file_name(), place.line(), rule);
  std::abort();
}

void expect_no_fault(std::string_view message) {
  expect(!message.empty(), "an error has a message");
  expect(message.find("internal fault") == std::string_view::npos, message);
}

bool accepts(const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const Error& error) {
    expect_no_fault(error.what());
    return false;
  }
}

MemoryFile::MemoryFile(std::string_view bytes) : descriptor_(::memfd_create("fuzz", MFD_CLOEXEC)) {
  expect(descriptor_.number() >= 0, "a file can be made in memory");
  output().write(bytes);
}

std::string MemoryFile::path() const { return fmt::format("/proc/self/fd/{}", descriptor_.number()); }
InputFile MemoryFile::input() const { return {Descriptor(::open(path().c_str(), O_RDONLY)), "input"}; }
OutputFile MemoryFile::output() const { return {Descriptor(::dup(descriptor_.number())), true}; }

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
  OutputFile(path).write(bytes);
}

std::string stretched(std::string_view bytes) {
  std::string text(bytes);
  while (!bytes.empty() && text.size() < kChunkBytes + bytes.size()) text += bytes.substr(bytes.size() / 2);
  return text;
}

std::optional<std::size_t> drain(Reader& reader, Writer* writer) {
  constexpr std::size_t kEnoughBytes = 2 << 20;
  constexpr std::size_t kBytesOfAnItem = 64 << 10;
  std::size_t bytes = 0;
  std::size_t result = 0;
  while (const std::optional<Header> header = reader.next_item()) {
    const Layout& layout = header->layout;
    expect(layout.channels >= 1 && layout.channels <= kMaxChannels && layout.width >= 1, "a layout keeps its limits");
    expect(layout.length.value_or(0) >= 0 && header->page < header->pages, "a length and a page are in range");
    expect(!describe(layout).empty(), "a layout can be described");
    // The engine would refuse it here.
    if (std::max<std::uint64_t>(header->reader_bytes, layout.row_bytes()) > kMemoryBytes) return std::nullopt;
    if (writer != nullptr) writer->begin(*header);
    Digest digest(layout);
    std::int64_t length = 0;
    while (const std::optional<Chunk> chunk = reader.read()) {
      std::visit(digest, *chunk);
      length += length_of(*chunk);
      if (writer != nullptr) writer->write(*chunk);
      if (bytes += bytes_of(*chunk); bytes > kEnoughBytes) return std::nullopt;
    }
    expect(layout.length.value_or(length) == length, "an item is as long as its header says");
    if (writer != nullptr) writer->end();
    result = result * 31 + digest.value();
    if (bytes += kBytesOfAnItem; bytes > kEnoughBytes) return std::nullopt;
  }
  if (writer != nullptr) writer->finish();
  return result;
}

void read_through(std::string_view bytes, bool piped, const Open& open) {
  const auto digest_of = [&](InputFile file) {
    std::optional<std::size_t> digest;
    accepts([&] {
      if (const std::unique_ptr<Reader> reader = open(std::move(file))) digest = drain(*reader);
    });
    return digest;
  };
  const std::optional<std::size_t> from_file = digest_of(MemoryFile(bytes).input());
  const std::optional<std::size_t> from_pipe = piped ? digest_of(filled_pipe(bytes)) : std::nullopt;
  expect(!from_file || !from_pipe || from_file == from_pipe, "a pipe gives what a file does");
}

}  // namespace sigmill::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sigmill::fuzz;
  static const Scratch scratch;
  if (size < 2) return 0;
  const std::string_view bytes(reinterpret_cast<const char*>(data) + 2, size - 2);
  // Messages quote their input.
  if (bytes.find("internal fault") != std::string_view::npos) return -1;
  scratch.within([&] { run(Choices(data[0] + 256 * std::size_t{data[1]}), bytes); });
  return 0;
}
