// A libtiff handle on our own files or on memory. It prints nothing, and keeps the first fault for its owner to report.
#pragma once

#include <tiffio.h>

#include <string>

#include "io/data/file.h"

namespace sigmill {

class TiffHandle {
 public:
  /// Reads a seekable file, which many handles may share. No page is selected yet.
  explicit TiffHandle(const InputFile& file);

  /// Writes a new TIFF into memory.
  TiffHandle();

  TiffHandle(const TiffHandle&) = delete;
  TiffHandle& operator=(const TiffHandle&) = delete;
  ~TiffHandle();

  TIFF* get() const { return tiff_; }
  const std::string& written() const { return written_; }

  /// Moves to the directory at an offset, unless it is there.
  void select(std::uint64_t offset);

  /// What has gone wrong since the last call, or nothing. Some codecs only warn when they leave pixels out.
  std::string take_fault();

  template <class T>
  T field(std::uint32_t tag, T fallback = {}) const {
    TIFFGetFieldDefaulted(tiff_, tag, &fallback);
    return fallback;
  }

 private:
  void open(const char* mode);

  static tmsize_t on_read(thandle_t handle, void* bytes, tmsize_t count);
  static tmsize_t on_write(thandle_t handle, void* bytes, tmsize_t count);
  static toff_t on_seek(thandle_t handle, toff_t offset, int whence);
  static toff_t on_size(thandle_t handle);
  static int on_error(TIFF* tiff, void* handle, const char* module, const char* format, va_list arguments);
  static int on_warning(TIFF* tiff, void* handle, const char* module, const char* format, va_list arguments);

  const InputFile* file_ = nullptr;
  std::string written_;
  std::uint64_t position_ = 0;
  std::uint64_t selected_ = 0;
  std::string fault_;
  TIFF* tiff_ = nullptr;
};

}  // namespace sigmill
