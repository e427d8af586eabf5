// What must wait for the end of a long record, or of a long run, does so in the temporary folder.
#pragma once

#include <memory>
#include <span>

#include "io/data/file.h"
#include "io/data/text.h"

namespace sigmill {

/// So much may wait in memory.
inline constexpr std::size_t kMostUnparkedBytes = std::size_t{2} << 20;

struct Parked {
  std::shared_ptr<const OutputFile> file;
  std::uint64_t offset = 0;
  std::size_t size = 0;

  /// A part of it, on any thread.
  void read(std::size_t first, std::span<std::byte> bytes) const {
    if (file->read_at(offset + first, bytes) != bytes.size()) fail("a scratch file was cut short");
  }

  /// All of it, for the last time. `bytes` has its size.
  void fetch(std::span<char> bytes) const {
    if (size == 0) return;
    read(0, std::as_writable_bytes(bytes));
    file->discard(offset, size);
  }
};

class Parking {
 public:
  Parked park(std::string_view bytes) {
    if (!file_) file_ = std::make_shared<OutputFile>(make_scratch_file(), true);
    const std::uint64_t offset = file_->size();
    file_->write(bytes);
    return {file_, offset, bytes.size()};
  }

 private:
  std::shared_ptr<OutputFile> file_;
};

}  // namespace sigmill
