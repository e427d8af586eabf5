#include "io/sequence/source.h"

#include <algorithm>
#include <limits>
#include <vector>

#include "io/data/damage.h"
#include "io/data/text.h"
#include "io/heap/heap.h"
#include "io/sequence/bgzf.h"
#include "io/sequence/compressions.h"

namespace sigmill {
namespace {

constexpr std::size_t kMagicBytes = 4;

/// bzip2 gives no text before it has read a block of up to 900 kB. Only an archive of empty members needs more.
constexpr std::size_t kMaxPeekBytes = 8 << 20;

const Compression* compression_of(InputFile& file) {
  const std::string_view start = file.peek(kMagicBytes);
  // So short a file is more likely text than the stump of an archive.
  if (start.size() < kMagicBytes && std::ranges::all_of(start, [](char byte) { return byte >= ' ' && byte <= '~'; })) {
    return nullptr;
  }
  for (const Compression& compression : all_compressions()) {
    if (compression.may_start(start)) return &compression;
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

/// Reads a file without consuming it.
class PeekSource : public Source {
 public:
  explicit PeekSource(InputFile& file) : file_(&file) {}
  std::size_t read(std::span<char> bytes) override {
    if (place_ >= kMaxPeekBytes) {
      fail("the archive's first {} hold next to no text; decompress it first", describe_bytes(kMaxPeekBytes));
    }
    const std::size_t count = file_->peek(place_ + bytes.size()).copy(bytes.data(), bytes.size(), place_);
    place_ += count;
    return count;
  }

 private:
  InputFile* file_;
  std::size_t place_ = 0;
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

class IntactSource : public Source {
 public:
  IntactSource(std::unique_ptr<Source> text, std::uint64_t bytes) : text_(std::move(text)), left_(bytes) {}

  std::size_t read(std::span<char> bytes) override {
    const std::size_t count = text_->read(bytes.first(std::min<std::uint64_t>(bytes.size(), left_)));
    left_ -= count;
    return count;
  }
  bool stops_early() const override { return true; }

 private:
  std::unique_ptr<Source> text_;
  std::uint64_t left_;
};

std::unique_ptr<Source> decoded(std::unique_ptr<Source> bytes, const Compression* compression, std::string_view mark,
                                std::uint64_t max_bytes) {
  if (compression != nullptr) return open_members(Archive(std::move(bytes), kChunkBytes), *compression, max_bytes);
  if (mark != "\xFF\xFE" && mark != "\xFE\xFF") return bytes;
  return std::make_unique<Utf16Source>(std::move(bytes), mark == "\xFE\xFF");
}

std::unique_ptr<Source> open_whole_source(InputFile file, const ReadOptions& options) {
  if (starts_bgzf_block(file.peek(kBgzfHeaderBytes))) {
    return open_bgzf(std::make_unique<FileSource>(std::move(file)), options.executor);
  }
  const Compression* compression = compression_of(file);
  const std::string mark(file.peek(2));
  return decoded(std::make_unique<FileSource>(std::move(file)), compression, mark, options.max_bytes);
}

std::string peek_or_fail(InputFile& file, std::size_t count) {
  const Compression* compression = compression_of(file);
  const std::string mark(file.peek(2));
  // However large a window the archive asks for, so little text touches only its start.
  const HeapScope unlimited(nullptr);
  constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();
  std::string text(count, '\0');
  text.resize(decoded(std::make_unique<PeekSource>(file), compression, mark, kNoLimit)->read(text));
  return text;
}

}  // namespace

std::unique_ptr<Source> open_source(InputFile file, const ReadOptions& options) {
  std::unique_ptr<Source> text = open_whole_source(std::move(file), options);
  if (!options.intact) return text;
  return std::make_unique<IntactSource>(std::move(text), options.intact->text_bytes);
}

std::string peek_text(InputFile& file, std::size_t count) {
  try {
    return peek_or_fail(file, count);
  } catch (const Damage& damage) {
    if (!damage.intact()) throw;
    return peek_or_fail(file, damage.intact()->text_bytes);  // The parser will come to the damage too.
  }
}

void check_archive_start(InputFile& file) {
  constexpr std::size_t kPastFirstChecksum = 1 << 20;  // Of bzip2, where one wrong bit garbles a whole block.
  try {
    if (compression_of(file) != nullptr) peek_or_fail(file, kPastFirstChecksum);
  } catch (const Damage& damage) {
    throw Damage(damage.what());  // What is intact of it is in no format.
  }
}

std::string_view compression_name_of(InputFile& file) {
  const Compression* compression = compression_of(file);
  return compression != nullptr ? compression->name : "";
}

std::filesystem::path without_compression(std::filesystem::path path) {
  const std::string extension = path.extension();
  if (extension == ".bgz" || std::ranges::count(all_compressions(), extension, &Compression::extension) != 0)
    path.replace_extension();
  return path;
}

}  // namespace sigmill
