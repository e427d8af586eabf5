#include "pipeline/job/journal/file_stamp.h"

#include <fcntl.h>
#include <isa-l/crc64.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

#include "io/data/chunk.h"
#include "io/data/file.h"

namespace sigmill {
namespace {

constexpr std::uint64_t kLargestSummedBytes = std::uint64_t{64} << 20;

std::optional<FileStamp> times_of(const std::filesystem::path& path) {
  struct stat status{};
  if (path == "-" || ::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  const auto nanoseconds = [](const timespec& time) {
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(time.tv_sec) * 1'000'000'000 + time.tv_nsec);
  };
  return FileStamp{static_cast<std::uint64_t>(status.st_size), nanoseconds(status.st_mtim),
                   nanoseconds(status.st_ctim)};
}

std::optional<std::uint64_t> checksum_if_readable(const std::filesystem::path& path) try {
  return checksum_of_file(path);
} catch (const Error&) {
  return std::nullopt;
}

}  // namespace

std::uint64_t checksum_of(std::string_view bytes, std::uint64_t so_far) {
  return crc64_ecma_refl(so_far, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

std::uint64_t checksum_of_file(const std::filesystem::path& path) {
  InputFile file(path);
  Buffer<char> piece(kChunkBytes);
  std::uint64_t checksum = 0;
  for (std::size_t count = piece.size(); count == piece.size();) {
    count = file.read(std::as_writable_bytes(piece.span()));
    checksum = checksum_of({piece.data(), count}, checksum);
  }
  return checksum;
}

std::uint64_t boot_identity() {
  static const std::uint64_t identity = [] {
    std::string text;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> text;
    return text.empty() ? static_cast<std::uint64_t>(::getpid()) : checksum_of(text);
  }();
  return identity;
}

std::optional<FileStamp> FileStamp::of_input(const std::filesystem::path& path) {
  std::optional<FileStamp> stamp = times_of(path);
  if (!stamp || stamp->size > kLargestSummedBytes) return stamp;
  stamp->checksum = checksum_if_readable(path);
  return stamp->checksum ? stamp : std::nullopt;
}

std::optional<std::filesystem::path> mask_beside(const std::filesystem::path& path) {
  for (const char* ending : {".msk", ".MSK"}) {
    if (times_of(path.string() + ending)) return path.string() + ending;
  }
  return std::nullopt;
}

std::optional<FileStamp> FileStamp::of_mask(const std::filesystem::path& input) {
  const std::optional<std::filesystem::path> mask = mask_beside(input);
  return mask ? of_input(*mask) : std::nullopt;
}

std::optional<FileStamp> FileStamp::of_output(const std::filesystem::path& path) {
  const std::optional<FileStamp> stamp = of_input(path);
  if (!stamp || stamp->checksum) return stamp;
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  return ::fdatasync(file.number()) == 0 ? stamp : std::nullopt;
}

bool FileStamp::fits(const std::filesystem::path& path, bool reached_disk) const {
  const std::optional<FileStamp> now = times_of(path);
  if (!now || now->size != size || now->modified_ns != modified_ns) return false;
  if (now->changed_ns == changed_ns && (reached_disk || !checksum)) return true;
  return checksum && checksum == checksum_if_readable(path);
}

}  // namespace sigmill
