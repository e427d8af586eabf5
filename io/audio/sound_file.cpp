#include "io/audio/sound_file.h"

#include <algorithm>
#include <mutex>

#include "io/audio/audio.h"
#include "io/data/damage.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

[[noreturn]] void fail_in_codec(bool writing, std::string_view cause) {
  if (cause.starts_with("Error : ")) cause.remove_prefix(8);
  if (cause.ends_with('.')) cause.remove_suffix(1);
  if (writing) fail("the audio cannot be encoded ({}); write it as WAV", cause);
  if (cause.starts_with("Too many channels")) fail("it has more channels than the limit of {}", kMaxChannels);
  throw Damage(
      fmt::format("the audio is damaged or in an unknown encoding ({}); copy it again, or convert it to WAV", cause));
}

}  // namespace

template <class Transfer>
sf_count_t SoundFile::advance(Transfer transfer) noexcept {
  if (failure_) return 0;
  try {
    const std::size_t count = transfer();
    position_ += count;
    return static_cast<sf_count_t>(count);
  } catch (...) {
    failure_ = std::current_exception();  // It must not unwind through C.
    return 0;
  }
}

SoundFile::SoundFile(Medium medium, SF_INFO info) : medium_(std::move(medium)), info_(info) {
  SF_VIRTUAL_IO calls{
      .get_filelen = [](void* self) { return static_cast<sf_count_t>(static_cast<SoundFile*>(self)->medium_.size); },
      .seek =
          [](sf_count_t offset, int whence, void* self) {
            auto& file = *static_cast<SoundFile*>(self);
            const std::uint64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file.position_ : file.medium_.size;
            const auto target = static_cast<sf_count_t>(base + offset);
            if (target >= 0) file.position_ = target;
            return std::max<sf_count_t>(target, -1);
          },
      .read =
          [](void* bytes, sf_count_t count, void* self) {
            auto& file = *static_cast<SoundFile*>(self);
            const std::span target(static_cast<std::byte*>(bytes), count);
            return file.advance([&] { return file.medium_.read(file.position_, target); });
          },
      .write =
          [](const void* bytes, sf_count_t count, void* self) {
            auto& file = *static_cast<SoundFile*>(self);
            const std::span source(static_cast<const std::byte*>(bytes), count);
            return file.advance([&] {
              if (file.medium_.write) file.medium_.write(file.position_, source);
              file.medium_.size = std::max<std::uint64_t>(file.medium_.size, file.position_ + source.size());
              return source.size();
            });
          },
      .tell = [](void* self) { return static_cast<sf_count_t>(static_cast<SoundFile*>(self)->position_); }};

  // libsndfile keeps the error of a failed open in a global.
  static std::mutex opening;
  const std::scoped_lock lock(opening);
  const bool writing = medium_.write != nullptr;
  handle_ = sf_open_virtual(&calls, writing ? SFM_WRITE : SFM_READ, &info_, this);
  if (handle_ != nullptr) return;
  if (failure_) std::rethrow_exception(failure_);
  fail_in_codec(writing, sf_strerror(nullptr));
}

SoundFile::~SoundFile() {
  medium_.write = nullptr;
  if (handle_ != nullptr) sf_close(handle_);
}

void SoundFile::check() const {
  if (failure_) std::rethrow_exception(failure_);
  if (sf_error(handle_) != SF_ERR_NO_ERROR) fail_in_codec(medium_.write != nullptr, sf_strerror(handle_));
}

void SoundFile::close() {
  const int error = sf_close(std::exchange(handle_, nullptr));
  if (failure_) std::rethrow_exception(failure_);
  if (error != SF_ERR_NO_ERROR) fail_in_codec(medium_.write != nullptr, sf_error_number(error));
}

std::string audio_library_version() {
  std::string version = sf_version_string();
  if (const std::size_t dash = version.find('-'); dash != version.npos) version[dash] = ' ';
  return version;
}

}  // namespace sigmill
