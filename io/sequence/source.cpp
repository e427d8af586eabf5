#include "io/sequence/source.h"

#include <algorithm>
#include <array>
#include <vector>

#include "io/sequence/gzip.h"

namespace sigmill {
namespace {

struct Compression {
  std::string_view magic;
  std::string_view extension;
  std::size_t peek_bytes;  // Enough of the archive to hold the start of its text.
  std::unique_ptr<Source> (*open)(std::unique_ptr<Source> archive);
};

constexpr std::array kCompressions = {Compression{kGzipMagic, ".gz", 2 * kMaxGzipHeaderBytes, open_gzip}};

const Compression* compression_of(InputFile& file) {
  for (const Compression& compression : kCompressions) {
    if (file.peek(compression.magic.size()) == compression.magic) return &compression;
  }
  return nullptr;
}

class FileSource : public Source {
 public:
  explicit FileSource(InputFile file) : file_(std::move(file)) {}
  std::size_t read(std::span<char> bytes) override { return file_.read(std::as_writable_bytes(bytes)); }

 private:
  InputFile file_;
};

class MemorySource : public Source {
 public:
  explicit MemorySource(std::string_view rest) : rest_(rest) {}
  std::size_t read(std::span<char> bytes) override {
    const std::size_t count = rest_.copy(bytes.data(), bytes.size());
    rest_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view rest_;
};

/// UTF-16, which PowerShell's `>` writes, as ASCII. Only names and comments can hold more, and get '?' for it.
class Utf16Source : public Source {
 public:
  Utf16Source(std::unique_ptr<Source> units, bool big_endian) : units_(std::move(units)), low_(big_endian ? 1 : 0) {}

  std::size_t read(std::span<char> bytes) override {
    pairs_.resize(2 * bytes.size());
    const std::size_t count = units_->read(pairs_) / 2;
    for (std::size_t i = 0; i < count; ++i) {
      const unsigned unit =
          static_cast<unsigned char>(pairs_[2 * i + low_]) | static_cast<unsigned char>(pairs_[2 * i + 1 - low_]) << 8U;
      const bool blank = unit == 0xFEFF || unit == 0xA0;
      bytes[i] = static_cast<char>(unit < 0x80 ? unit : blank ? ' ' : '?');
    }
    return count;
  }

 private:
  std::unique_ptr<Source> units_;
  std::size_t low_;
  std::vector<char> pairs_;
};

std::unique_ptr<Source> decoded(std::unique_ptr<Source> bytes, const Compression* compression, std::string_view mark) {
  if (compression != nullptr) return compression->open(std::move(bytes));
  if (mark != "\xFF\xFE" && mark != "\xFE\xFF") return bytes;
  return std::make_unique<Utf16Source>(std::move(bytes), mark == "\xFE\xFF");
}

}  // namespace

std::unique_ptr<Source> open_source(InputFile file) {
  const Compression* compression = compression_of(file);
  const std::string mark(file.peek(2));
  return decoded(std::make_unique<FileSource>(std::move(file)), compression, mark);
}

std::string peek_text(InputFile& file, std::size_t count) {
  const Compression* compression = compression_of(file);
  const std::string_view start = file.peek(2 * count + (compression != nullptr ? compression->peek_bytes : 0));
  std::string text(count, '\0');
  text.resize(decoded(std::make_unique<MemorySource>(start), compression, start.substr(0, 2))->read(text));
  return text;
}

bool is_compression_extension(std::string_view extension) {
  return std::ranges::find(kCompressions, extension, &Compression::extension) != kCompressions.end();
}

}  // namespace sigmill
