#include "io/data/file.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <poll.h>
#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "io/data/chunk.h"
#include "io/data/temporaries.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

/// Calls `transfer(done)` until `count` bytes have moved or it reports the end.
template <class Transfer>
std::size_t transfer_all(std::size_t count, std::string_view action, Transfer transfer) {
  std::size_t done = 0;
  while (done < count) {
    const ssize_t moved = transfer(done);
    if (moved == 0) break;
    if (moved < 0 && errno != EINTR) fail_with_errno(action);
    done += std::max<ssize_t>(moved, 0);
  }
  return done;
}

/// Some parents hand down pipes that do not block. This waits for one after EAGAIN, and has the call made again.
ssize_t waiting_if_busy(ssize_t moved, const Descriptor& file, short event) {
  pollfd wanted{.fd = file.number(), .events = event};
  if (moved < 0 && errno == EAGAIN && ::poll(&wanted, 1, -1) >= 0) errno = EINTR;
  return moved;
}

std::size_t read_next(const Descriptor& file, std::span<std::byte> bytes) {
  return transfer_all(bytes.size(), "read it", [&](std::size_t done) {
    return waiting_if_busy(::read(file.number(), bytes.data() + done, bytes.size() - done), file, POLLIN);
  });
}

std::size_t read_from(const Descriptor& file, std::uint64_t offset, std::span<std::byte> bytes) {
  return transfer_all(bytes.size(), "read it", [&](std::size_t done) {
    return ::pread(file.number(), bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
  });
}

Descriptor open_path(const std::filesystem::path& path, int flags, std::string_view action) {
  const int number = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (number < 0) fail_with_errno(action);
  return Descriptor(number);
}

/// Whether make_scratch_file made it. Only a failure asks, so that it can name the disk that is full.
bool is_scratch(const Descriptor& file) {
  struct stat status{};
  if (::fstat(file.number(), &status) != 0 || status.st_nlink != 0) return false;
  std::error_code unknown;
  const auto path = std::filesystem::read_symlink(fmt::format("/proc/self/fd/{}", file.number()), unknown);
  return path.filename().string().starts_with(kScratchPrefix);
}

[[noreturn]] void fail_to_write(const Descriptor& file) {
  const int cause = errno;
  const std::string action =
      is_scratch(file) ? fmt::format("write a scratch file in {} (TMPDIR names another folder)", scratch_folder())
                       : "write it";
  errno = cause;
  fail_with_errno(action);
}

}  // namespace

void fail_with_errno(std::string_view action) {
  if (errno == EPIPE) throw ClosedPipe();
  fail("cannot {}: {}", action, std::generic_category().message(errno));
}

Descriptor::Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  return *this;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

void Descriptor::close() {
  if (number_ >= 0 && ::close(std::exchange(number_, -1)) != 0 && errno != EINTR) fail_with_errno("write it");
}

Descriptor make_scratch_file() { return NamedScratchFile("").take_descriptor(); }

InputFile::InputFile(const std::filesystem::path& path)
    : InputFile(
          path == "-" ? Descriptor(::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)) : open_path(path, O_RDONLY, "open it"),
          path) {}

InputFile::InputFile(Descriptor descriptor, std::filesystem::path path)
    : descriptor_(std::move(descriptor)), path_(std::move(path)) {
  struct stat status{};
  if (::fstat(descriptor_.number(), &status) != 0) fail_with_errno("open it");
  if (S_ISDIR(status.st_mode)) fail("it is a folder, and a file is needed here");
  if (S_ISREG(status.st_mode)) {
    origin_ = std::clamp<off_t>(::lseek(descriptor_.number(), 0, SEEK_CUR), 0, status.st_size);
    size_ = status.st_size - origin_;
  }
}

std::string_view InputFile::peek(std::size_t count) {
  if (const std::size_t held = peeked_.size(); held < count) {
    peeked_.resize(count);
    peeked_.resize(held + read_next(descriptor_, std::as_writable_bytes(std::span(peeked_).subspan(held))));
  }
  return std::string_view(peeked_).substr(0, count);
}

std::size_t InputFile::read(std::span<std::byte> bytes) {
  const std::size_t held = peeked_.copy(reinterpret_cast<char*>(bytes.data()), bytes.size());
  peeked_.erase(0, held);
  return held + read_next(descriptor_, bytes.subspan(held));
}

std::size_t InputFile::read_at(std::uint64_t offset, std::span<std::byte> bytes) const {
  return size_ && offset >= *size_ ? 0 : read_from(descriptor_, origin_ + offset, bytes);
}

void InputFile::make_seekable() {
  if (size_) return;
  Descriptor scratch = make_scratch_file();
  OutputFile copy(Descriptor(::fcntl(scratch.number(), F_DUPFD_CLOEXEC, 0)), false);
  Buffer<std::byte> bytes(kChunkBytes);
  while (const std::size_t count = read(bytes)) copy.write(bytes.span().first(count));
  if (::lseek(scratch.number(), 0, SEEK_SET) != 0) fail_with_errno("rewind a scratch file");
  *this = InputFile(std::move(scratch), path_);
}

InputFile InputFile::reopened() const {
  Descriptor copy(::fcntl(descriptor_.number(), F_DUPFD_CLOEXEC, 0));
  if (copy.number() < 0 || ::lseek(copy.number(), static_cast<off_t>(origin_), SEEK_SET) < 0) {
    fail_with_errno("open it again");
  }
  return {std::move(copy), path_};
}

OutputFile::OutputFile(const std::filesystem::path& path)
    : OutputFile(open_path(path, O_RDWR | O_CREAT | O_TRUNC, "create it"), true) {}

void OutputFile::write(std::span<const std::byte> bytes) { write_at(size_, bytes); }

void OutputFile::write_at(std::uint64_t offset, std::span<const std::byte> bytes) {
  if (!seekable() && offset != size_) fail("this format cannot be written to a pipe; name a file with -o");
  if (encoder_) {
    encoder_->add({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, appender());
  } else {
    store(offset, bytes);
  }
  size_ = std::max(size_, offset + bytes.size());
}

OutputEncoder::Put OutputFile::appender() {
  return [this](std::string_view bytes) {
    store(std::exchange(encoded_size_, encoded_size_ + bytes.size()), std::as_bytes(std::span(bytes)));
  };
}

void OutputFile::close() {
  if (const auto encoder = std::move(encoder_)) encoder->finish(appender());
  descriptor_.close();
}

void OutputFile::store(std::uint64_t offset, std::span<const std::byte> bytes) {
  const std::size_t written = transfer_all(bytes.size(), "write it", [&](std::size_t done) {
    const std::span rest = bytes.subspan(done);
    const ssize_t moved =
        seekable_ ? ::pwrite(descriptor_.number(), rest.data(), rest.size(), static_cast<off_t>(offset + done))
                  : waiting_if_busy(::write(descriptor_.number(), rest.data(), rest.size()), descriptor_, POLLOUT);
    if (moved < 0 && errno != EINTR) fail_to_write(descriptor_);
    return moved;
  });
  if (written != bytes.size()) fail("cannot write it: the device takes no more");
}

std::size_t OutputFile::read_at(std::uint64_t offset, std::span<std::byte> bytes) const {
  return read_from(descriptor_, offset, bytes);
}

/// ext4 otherwise books its blocks one by one, which takes a third of the time of writing. Other systems gain little,
/// and Btrfs would stop compressing.
void OutputFile::expect(std::uint64_t bytes) const {
  constexpr std::uint64_t kFewestBytes = 4 << 20;
  // A header may promise what never comes, and would take the disk from others meanwhile.
  constexpr std::uint64_t kMostBytes = 1 << 30;
  struct statfs system{};
  if (!seekable_ || bytes < kFewestBytes || ::fstatfs(descriptor_.number(), &system) != 0) return;
  if (system.f_type != EXT4_SUPER_MAGIC) return;
  ::fallocate(descriptor_.number(), FALLOC_FL_KEEP_SIZE, static_cast<off_t>(size_),
              static_cast<off_t>(std::min(bytes, kMostBytes)));
}

void OutputFile::discard(std::uint64_t offset, std::uint64_t size) const {
  ::fallocate(descriptor_.number(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(size));
}

void OutputFile::copy_to(OutputFile& other) const {
  Buffer<std::byte> bytes(std::min<std::uint64_t>(kChunkBytes, size_));
  std::uint64_t offset = 0;
  while (const std::size_t count = read_at(offset, bytes)) {
    other.write(bytes.span().first(count));
    offset += count;
  }
}

}  // namespace sigmill
