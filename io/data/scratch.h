// Bytes that wait to be read again: a few in memory, and the rest in the temporary folder.
#pragma once

#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "io/data/file.h"

namespace sigmill {

/// Once nothing more is appended, any thread may read.
class Scratch {
 public:
  std::uint64_t size() const { return stored_ + tail_.size(); }

  void append(std::string_view bytes);
  template <class T>
  void append_values(std::span<const T> values) {
    append({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }
  template <class T>
  void append_value(const T& value) {
    append_values(std::span(&value, 1));
  }

  /// All of them must have been appended.
  void read(std::uint64_t offset, std::span<std::byte> bytes) const;

  /// All of it as a file, which goes by `path`.
  InputFile as_input(std::filesystem::path path) &&;

 private:
  void store(std::string_view bytes);

  Descriptor descriptor_;
  std::optional<OutputFile> file_;
  std::uint64_t stored_ = 0;
  std::string tail_;
};

/// Reads a stretch of a Scratch in order, a block at a time.
class ScratchReader {
 public:
  explicit ScratchReader(const Scratch& scratch) : ScratchReader(scratch, 0, scratch.size(), 64 << 10) {}
  ScratchReader(const Scratch& scratch, std::uint64_t begin, std::uint64_t end, std::size_t block_bytes)
      : scratch_(&scratch), offset_(begin), end_(end), block_bytes_(block_bytes) {}

  bool ended() const { return offset_ == end_ && used_ == block_.size(); }

  /// Valid until the next call.
  std::string_view take(std::size_t bytes) {
    if (block_.size() - used_ < bytes) refill(bytes);
    used_ += bytes;
    return {block_.data() + used_ - bytes, bytes};
  }
  template <class T>
  T take_value() {
    T value;
    take(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    return value;
  }

 private:
  void refill(std::size_t bytes);

  const Scratch* scratch_;
  std::uint64_t offset_;
  std::uint64_t end_;
  std::size_t block_bytes_;
  std::string block_;
  std::size_t used_ = 0;
};

}  // namespace sigmill
