// One spelling, and one identity, for each file, however a user or a link names it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <unordered_map>

namespace sigmill {

using FileId = std::pair<std::uint64_t, std::uint64_t>;

/// Nothing for what is no regular file. "-" is standard input.
std::optional<FileId> identify_file(const std::filesystem::path& path);
inline std::optional<FileId> identify_standard_output() { return identify_file("/dev/stdout"); }

/// Where a link, or a chain of them, leads; that file need not exist. Throws Error for a loop.
std::filesystem::path follow_links(std::filesystem::path path);

/// Absolute names whose folders hold no links. The files need not exist.
class RealNames {
 public:
  /// A last part that is a link stands for itself.
  std::string of(const std::filesystem::path& path);

  /// The file that a write to `path` would reach.
  std::string through_links(const std::filesystem::path& path);

 private:
  std::unordered_map<std::string, std::string> folders_;
};

}  // namespace sigmill
