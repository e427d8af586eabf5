// Tells whether a file was written to while it was read, which would mix two versions of it in one result.
#pragma once

#include <sys/stat.h>
#include <unistd.h>

#include <optional>
#include <string>

namespace sigmill {

class FileWatch {
 public:
  /// Make it before the file is opened. "-" is standard input, and what is no regular file never counts as changed.
  explicit FileWatch(std::string path) : path_(std::move(path)), before_(look()) {}

  const std::string& path() const { return path_; }

  /// Another file under its name, or none, is no change: the one that was opened is still whole.
  bool changed() const {
    const std::optional<struct stat> now = before_ ? look() : std::nullopt;
    if (!now || now->st_dev != before_->st_dev || now->st_ino != before_->st_ino) return false;
    return now->st_size != before_->st_size || now->st_mtim.tv_sec != before_->st_mtim.tv_sec ||
           now->st_mtim.tv_nsec != before_->st_mtim.tv_nsec;
  }

 private:
  std::optional<struct stat> look() const {
    struct stat status{};
    const int result = path_ == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path_.c_str(), &status);
    return result == 0 && S_ISREG(status.st_mode) ? std::optional(status) : std::nullopt;
  }

  std::string path_;
  std::optional<struct stat> before_;
};

}  // namespace sigmill
