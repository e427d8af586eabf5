#include "pipeline/job/outputs/staged_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <set>

#include "io/data/temporaries.h"
#include "io/data/text.h"
#include "io/data/words.h"
#include "pipeline/job/inputs/real_names.h"
#include "pipeline/job/journal/file_stamp.h"
#include "pipeline/job/outputs/access.h"

namespace sigmill {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kTemporaryPrefix = ".sigmill-";

Descriptor create_hidden(const fs::path& folder, mode_t mode, fs::path& created) {
  static std::atomic<std::uint64_t> serial = 0;
  for (bool made_folder = false;;) {
    fs::path path = folder / fmt::format("{}{}-{}.tmp", kTemporaryPrefix, writer_name(), serial++);
    if (Descriptor file = create_temporary(path, mode); file.number() >= 0) {
      created = std::move(path);
      return file;
    }
    if (errno == ENOENT && !std::exchange(made_folder, true)) {
      std::error_code error;
      fs::create_directories(folder, error);
      if (error) fail("cannot make the folder {}: {}", folder.string(), error.message());
    } else if (errno != EEXIST) {
      fail_with_errno("create it");
    }
  }
}

/// Processes with the same answer can see each other's ids.
const std::string& process_space() {
  static const std::string space = [] {
    std::error_code ignored;
    const std::string name = fs::read_symlink("/proc/self/ns/pid", ignored);
    return fmt::format("{:08x}", static_cast<std::uint32_t>(checksum_of(name, boot_identity())));
  }();
  return space;
}

/// The descriptor that a name such as /dev/stdout stands for. Where a shell has tied it to a file, as with >>, that
/// file must be written to and not replaced.
std::optional<int> descriptor_named(std::string_view path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  if (!path.starts_with("/dev/fd/") && !path.starts_with("/proc/self/fd/")) return std::nullopt;
  const std::optional<int> number = number_from<int>(path.substr(path.find("/fd/") + 4));
  if (!number) return std::nullopt;
  return ::fcntl(*number, F_GETFD) == 0 ? *number : -1;  // Our own files close on exec, and an inherited one cannot.
}

bool has_ended_here(const std::string& writer) {
  if (!writer.starts_with(process_space() + "-")) return false;
  const auto process = static_cast<pid_t>(std::strtol(&writer[process_space().size() + 1], nullptr, 10));
  return process > 0 && ::kill(process, 0) != 0 && errno == ESRCH;
}

}  // namespace

StagedFile::StagedFile(const fs::path& path, bool needs_seeking) : path_(path) {
  const std::optional<int> standard = descriptor_named(path.native());
  struct stat status{};
  const bool exists = !standard && ::stat(path.c_str(), &status) == 0;
  if (standard || (exists && !S_ISREG(status.st_mode))) {
    Descriptor descriptor(standard ? ::fcntl(*standard, F_DUPFD_CLOEXEC, 0)
                                   : ::open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (descriptor.number() < 0) fail_with_errno("open it");
    (needs_seeking ? stream_ : file_).emplace(std::move(descriptor), false);
    if (needs_seeking) file_.emplace(make_scratch_file(), true);
    return;
  }
  if (exists && ::access(path.c_str(), W_OK) != 0) fail_with_errno("replace it");
  target_ = follow_links(path);
  Descriptor descriptor = create_hidden(target_.parent_path(), exists ? 0600 : 0666, temporary_);
  if (exists) inherit_access(descriptor, target_, status);
  file_.emplace(std::move(descriptor), true);
}

StagedFile::~StagedFile() {
  if (!temporary_.empty()) remove_temporary(temporary_);
}

bool StagedFile::can_be_withdrawn() const {
  if (!temporary_.empty()) return true;
  // The reader of a named pipe takes its closing for the end.
  const bool stays_open = descriptor_named(path_.native()).has_value();
  return path_ == "/dev/null" || (stays_open && (stream_ ? stream_ : file_)->size() == 0);
}

void StagedFile::seal() {
  if (stream_) {
    file_->copy_to(*stream_);
    stream_->close();
  }
  file_->close();
}

void StagedFile::commit() {
  if (temporary_.empty()) return;
  if (!keep_temporary(temporary_, target_)) fail_with_errno("put it in place");
  temporary_.clear();
}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return descriptor_named(path.native()) || fs::is_other(path, ignored);
}

std::string writer_name() {
  static const auto started = static_cast<std::uint32_t>(std::chrono::system_clock::now().time_since_epoch().count());
  return fmt::format("{}-{}-{:x}", process_space(), ::getpid(), started);  // The id changes with a fork.
}

void sweep_temporaries(const std::set<std::string>& folders, const std::set<std::string>& dead_writers) {
  // Else one run for each file, into one large folder, would take quadratic time.
  constexpr std::size_t kGlance = 256;
  for (const std::string& folder : folders) {
    std::size_t left = dead_writers.empty() ? kGlance : SIZE_MAX;
    std::error_code error;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::end(entry) && left-- > 0;
         entry.increment(error)) {
      const std::string name = entry->path().filename();
      if (!name.starts_with(kTemporaryPrefix) || !name.ends_with(".tmp")) continue;
      const std::string writer =
          name.substr(0, std::max(name.rfind('-'), kTemporaryPrefix.size())).substr(kTemporaryPrefix.size());
      if (dead_writers.contains(writer) || has_ended_here(writer)) ::unlink(entry->path().c_str());
    }
  }
}

}  // namespace sigmill
