// An open libsndfile handle whose bytes go through our own files. libsndfile's codecs swallow failed reads and writes
// (on a full disk FLAC, Ogg and MP3 report a clean close), so each failure is latched here and thrown by check().
#pragma once

#include <sndfile.h>

#include <cstdint>
#include <exception>
#include <functional>
#include <span>

namespace sigmill {

/// The bytes as libsndfile sees them. It never learns a file's name, and so cannot take text named .au for audio.
struct Medium {
  std::uint64_t size = 0;
  std::function<std::size_t(std::uint64_t offset, std::span<std::byte> bytes)> read;
  std::function<void(std::uint64_t offset, std::span<const std::byte> bytes)> write;  ///< Empty for reading.
};

class SoundFile {
 public:
  /// `info` says what to write, and is empty for reading.
  explicit SoundFile(Medium medium, SF_INFO info = {});
  SoundFile(const SoundFile&) = delete;
  SoundFile& operator=(const SoundFile&) = delete;
  /// Writes nothing more.
  ~SoundFile();

  SNDFILE* handle() const { return handle_; }
  const SF_INFO& info() const { return info_; }

  /// Throws what went wrong in the last call on the handle. The next call may clear it, so check after each.
  void check() const;

  void close();

 private:
  template <class Transfer>
  sf_count_t advance(Transfer transfer) noexcept;

  Medium medium_;
  SF_INFO info_;
  SNDFILE* handle_ = nullptr;
  std::uint64_t position_ = 0;
  std::exception_ptr failure_;
};

}  // namespace sigmill
