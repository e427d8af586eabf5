#include "pipeline/job/inputs/real_names.h"

#include <sys/stat.h>
#include <unistd.h>

#include "io/data/text.h"

namespace sigmill {

namespace fs = std::filesystem;

std::optional<FileId> identify_file(const fs::path& path) {
  struct stat status{};
  const int result = path.native() == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status);
  if (result != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return FileId{status.st_dev, status.st_ino};
}

fs::path follow_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int links = 0; fs::is_symlink(path, error); ++links) {
    if (links == kMostLinks) fail("cannot create it: its links form a loop");
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

std::string RealNames::of(const fs::path& path) {
  const std::size_t name_from = path.native().rfind('/') + 1;
  const auto [folder, is_new] = folders_.try_emplace(path.native().substr(0, name_from));
  if (is_new) {
    std::error_code error;
    const fs::path absolute = fs::absolute(folder->first + ".", error);
    const fs::path real = fs::weakly_canonical(absolute, error);
    folder->second = (error ? absolute.lexically_normal() : real) / "";
  }
  return folder->second + path.native().substr(name_from);
}

std::string RealNames::through_links(const fs::path& path) try { return of(follow_links(path)); } catch (const Error&) {
  return of(path);  // The loop is reported when the file is written.
}

}  // namespace sigmill
