// Files and pipes as bytes. Every failure is thrown, so no short read or full disk goes unseen.
#pragma once

#include <sigmill/filters/core.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace sigmill {

/// Whoever read our output has stopped, as `head` does. That ends a run, but is no fault to report.
class ClosedPipe : public Error {
 public:
  ClosedPipe() : Error("the pipe was closed") {}
};

/// Throws "cannot ACTION: " and what errno means.
[[noreturn]] void fail_with_errno(std::string_view action);

/// An owned file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept;
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  int number() const { return number_; }

  /// Closes it, and throws if the system reports a write that failed late.
  void close();

 private:
  int number_;
};

/// An empty file in the temporary folder. It has no name, so it vanishes however the program ends.
Descriptor make_scratch_file();

class InputFile {
 public:
  /// "-" is standard input.
  explicit InputFile(const std::filesystem::path& path);
  InputFile(Descriptor descriptor, std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }

  /// Nothing for a pipe or a device, which can only be read in order.
  std::optional<std::uint64_t> size() const { return size_; }

  /// The next `count` bytes, or all that are left, without consuming them. Valid until the next call.
  std::string_view peek(std::size_t count);

  /// Fills `bytes` and returns their number, which is smaller only at the end of the file.
  std::size_t read(std::span<std::byte> bytes);

  /// The same from an offset. It needs a size(), leaves read's place alone, and may be called from many threads.
  std::size_t read_at(std::uint64_t offset, std::span<std::byte> bytes) const;

  /// Gives a pipe a size() by copying what is left of it to a scratch file, for formats that cannot be read in order.
  void make_seekable();

  /// The file from its start again. It needs a size(). All share one place, so only the latest may be read in order.
  InputFile reopened() const;

 private:
  Descriptor descriptor_;
  std::filesystem::path path_;
  std::optional<std::uint64_t> size_;
  std::uint64_t origin_ = 0;  // Standard input may be a file that has been read in part.
  std::string peeked_;
};

/// Turns the text that is written to a file into the bytes that the file stores, which it hands to `put`.
class OutputEncoder {
 public:
  using Put = std::function<void(std::string_view bytes)>;

  virtual ~OutputEncoder() = default;
  virtual void add(std::string_view text, const Put& put) = 0;
  virtual void finish(const Put& put) = 0;
};

/// Unbuffered: write large pieces.
class OutputFile {
 public:
  /// Only a file that starts empty and is open for reading too is `seekable`; pipes and standard output never are.
  OutputFile(Descriptor descriptor, bool seekable) : descriptor_(std::move(descriptor)), seekable_(seekable) {}

  /// Creates or empties a seekable file.
  explicit OutputFile(const std::filesystem::path& path);

  /// From here on it can only be appended to, its size() counts what was given, and only close() completes it.
  void encode_with(std::unique_ptr<OutputEncoder> encoder) { encoder_ = std::move(encoder); }

  bool seekable() const { return seekable_ && !encoder_; }
  std::uint64_t size() const { return size_; }

  /// Appends.
  void write(std::span<const std::byte> bytes);
  void write(std::string_view text) { write(std::as_bytes(std::span(text))); }

  /// A hint that so many bytes will be appended.
  void expect(std::uint64_t bytes) const;

  /// These need a seekable file.
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes);
  std::size_t read_at(std::uint64_t offset, std::span<std::byte> bytes) const;
  void copy_to(OutputFile& other) const;

  /// Gives the disk back the space of bytes that will not be read again, where the file system can.
  void discard(std::uint64_t offset, std::uint64_t size) const;

  void close();

 private:
  void store(std::uint64_t offset, std::span<const std::byte> bytes);
  OutputEncoder::Put appender();

  Descriptor descriptor_;
  bool seekable_;
  std::uint64_t size_ = 0;
  std::uint64_t encoded_size_ = 0;
  std::unique_ptr<OutputEncoder> encoder_;
};

}  // namespace sigmill
