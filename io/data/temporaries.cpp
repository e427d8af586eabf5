#include "io/data/temporaries.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <mutex>
#include <set>
#include <shared_mutex>

#include "io/data/text.h"

namespace sigmill {
namespace {

/// Nothing is allocated under its locks.
struct Temporaries {
  std::shared_mutex creating;  // Held shared while a file is made, so that none appears after the sweep.
  std::mutex listing;
  std::set<std::string> paths;
};

/// It has no destructor, since registering one takes memory and a lock that the caller may hold.
Temporaries& temporaries() {
  alignas(Temporaries) static std::byte storage[sizeof(Temporaries)];
  static auto* const all = new (storage) Temporaries;
  return *all;
}

void forget_temporary(const std::filesystem::path& path) {
  const std::scoped_lock lock(temporaries().listing);
  temporaries().paths.erase(path.native());
}

}  // namespace

Descriptor create_temporary(const std::filesystem::path& path, mode_t mode) {
  Temporaries& all = temporaries();
  std::set<std::string> entry;
  entry.insert(path.native());
  const std::shared_lock lock(all.creating);
  Descriptor file(::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (file.number() >= 0) {
    const std::scoped_lock list_lock(all.listing);
    all.paths.merge(entry);
  }
  return file;
}

bool keep_temporary(const std::filesystem::path& path, const std::filesystem::path& name) {
  const std::shared_lock lock(temporaries().creating);
  if (::rename(path.c_str(), name.c_str()) != 0) return false;
  forget_temporary(path);
  return true;
}

void remove_temporary(const std::filesystem::path& path) {
  ::unlink(path.c_str());
  forget_temporary(path);
}

void abandon_temporaries() {
  Temporaries& all = temporaries();
  all.creating.lock();
  all.listing.lock();
  for (const std::string& path : all.paths) ::unlink(path.c_str());
}

std::string scratch_folder() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

NamedScratchFile::NamedScratchFile(std::string_view extension) {
  const std::string folder = scratch_folder();
  do {
    std::uint64_t mark = 0;
    if (::getentropy(&mark, sizeof mark) != 0) mark = std::chrono::steady_clock::now().time_since_epoch().count();
    path_ = fmt::format("{}/{}{:016x}{}", folder, kScratchPrefix, mark, extension);
    descriptor_ = create_temporary(path_, 0600);
  } while (descriptor_.number() < 0 && errno == EEXIST);
  if (descriptor_.number() >= 0) return;
  fail_with_errno(fmt::format("make a scratch file in {} (TMPDIR names another folder)", folder));
}

}  // namespace sigmill
