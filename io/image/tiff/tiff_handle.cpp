#include "io/image/tiff/tiff_handle.h"

#include <cstdio>
#include <utility>

#include "io/data/damage.h"
#include "io/data/text.h"

namespace sigmill {

// h: only the header. m: no mapping. c: strips as the file has them.
TiffHandle::TiffHandle(const InputFile& file) : file_(&file) { open("rhmc"); }

TiffHandle::TiffHandle() { open("wl"); }

TiffHandle::~TiffHandle() { TIFFCleanup(tiff_); }

void TiffHandle::open(const char* mode) {
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  if (options == nullptr) throw std::bad_alloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, this);
  TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, this);
  const auto on_close = [](thandle_t) { return 0; };
  tiff_ =
      TIFFClientOpenExt("TIFF", mode, this, on_read, on_write, on_seek, on_close, on_size, nullptr, nullptr, options);
  TIFFOpenOptionsFree(options);
  if (tiff_ == nullptr) fail("in the header: the TIFF is damaged ({}); copy it again", fault_);
}

void TiffHandle::select(std::uint64_t offset) {
  if (offset == selected_) return;
  const bool found = TIFFSetSubDirectory(tiff_, offset) != 0;
  const std::string fault = take_fault();  // libtiff also reports odd tags that it goes on to ignore.
  if (!found) throw Damage(fmt::format("the tags at byte {} are damaged ({}); copy the file again", offset, fault));
  selected_ = offset;
}

std::string TiffHandle::take_fault() { return std::exchange(fault_, ""); }

// libtiff must clean up after a failure, so no exception may pass through it.
tmsize_t TiffHandle::on_read(thandle_t handle, void* bytes, tmsize_t count) {
  auto& self = *static_cast<TiffHandle*>(handle);
  if (self.file_ == nullptr) return 0;
  try {
    const std::size_t done = self.file_->read_at(self.position_, {static_cast<std::byte*>(bytes), std::size_t(count)});
    self.position_ += done;
    return tmsize_t(done);
  } catch (const Error& error) {
    self.fault_ = error.what();
    return -1;
  }
}

tmsize_t TiffHandle::on_write(thandle_t handle, void* bytes, tmsize_t count) {
  auto& self = *static_cast<TiffHandle*>(handle);
  try {
    if (self.written_.size() < self.position_) self.written_.resize(self.position_);
    self.written_.replace(self.position_, count, static_cast<const char*>(bytes), count);
  } catch (const std::bad_alloc&) {
    return -1;
  }
  self.position_ += count;
  return count;
}

toff_t TiffHandle::on_seek(thandle_t handle, toff_t offset, int whence) {
  auto& self = *static_cast<TiffHandle*>(handle);
  if (whence == SEEK_CUR) offset += self.position_;
  if (whence == SEEK_END) offset += on_size(handle);
  return self.position_ = offset;
}

toff_t TiffHandle::on_size(thandle_t handle) {
  const auto& self = *static_cast<TiffHandle*>(handle);
  return self.file_ != nullptr ? *self.file_->size() : self.written_.size();
}

int TiffHandle::on_error(TIFF*, void* handle, const char*, const char* format, va_list arguments) {
  auto& self = *static_cast<TiffHandle*>(handle);
  char text[256];
  std::vsnprintf(text, sizeof text, format, arguments);
  if (self.fault_.empty()) self.fault_ = text;
  return 1;  // Handled: nothing goes to the global handler, which prints.
}

int TiffHandle::on_warning(TIFF* tiff, void* handle, const char* module, const char* format, va_list arguments) {
  const std::string_view source = module != nullptr ? module : "";
  const bool loses_pixels = source == "JPEGLib" || source == "LibJpeg" || source == "PackBitsDecode" ||
                            source.starts_with("Fax") || std::string_view(format).starts_with("Improper JPEG strip");
  return loses_pixels ? on_error(tiff, handle, module, format, arguments) : 1;
}

}  // namespace sigmill
