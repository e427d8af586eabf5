#include "pipeline/job/spec/allowance.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "filters/core/buffer.h"

namespace sigmill {
namespace {

namespace fs = std::filesystem;

/// What --mem or --mem-per-cpu has granted on this node, or 0.
std::uint64_t slurm_memory() {
  const auto number = [](const char* name) -> std::uint64_t {
    const char* text = std::getenv(name);
    return text != nullptr ? std::strtoull(text, nullptr, 10) : 0;
  };
  const std::uint64_t mebibytes = number("SLURM_MEM_PER_NODE");
  return (mebibytes > 0 ? mebibytes : number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")) << 20;
}

/// The folders of this process's control groups, and of those around them, that may hold limits of `controller`.
std::vector<fs::path> control_groups(const fs::path& root, const std::string& controller) {
  std::vector<fs::path> folders;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    const std::string listed = line.substr(first + 1, second - first - 1);
    if (!listed.empty() && ("," + listed + ",").find("," + controller + ",") == std::string::npos) continue;
    const fs::path top = root / "sys/fs/cgroup" / (listed.empty() ? "" : controller);
    for (fs::path group = fs::path(line.substr(second + 1)).relative_path();; group = group.parent_path()) {
      folders.push_back(top / group);
      if (group.empty()) break;
    }
  }
  return folders;
}

/// The positive numbers that a file starts with. "max" and -1 mean no limit.
std::vector<std::uint64_t> numbers_in(const fs::path& path) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  std::vector<std::uint64_t> numbers;
  for (std::int64_t number = 0; file >> number && number > 0;) numbers.push_back(number);
  return numbers;
}

std::uint64_t own_limit(int resource) {
  rlimit limit{};
  return ::getrlimit(resource, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

}  // namespace

std::uint64_t allowed_memory(const fs::path& root) {
  auto allowed = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  allowed = std::min({allowed, own_limit(RLIMIT_AS), own_limit(RLIMIT_DATA)});
  if (const std::uint64_t limit = slurm_memory()) allowed = std::min(allowed, limit);
  for (const fs::path& group : control_groups(root, "memory")) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      for (const std::uint64_t limit : numbers_in(group / name)) allowed = std::min(allowed, limit);
    }
  }
  return allowed;
}

std::size_t allowed_cores(const fs::path& root) {
  std::size_t allowed = SIZE_MAX;
  for (const fs::path& group : control_groups(root, "cpu")) {
    std::vector<std::uint64_t> time_and_period = numbers_in(group / "cpu.max");
    if (time_and_period.empty()) time_and_period = numbers_in(group / "cpu.cfs_quota_us");
    if (time_and_period.size() == 1)
      std::ranges::copy(numbers_in(group / "cpu.cfs_period_us"), std::back_inserter(time_and_period));
    if (time_and_period.size() == 2) allowed = std::min(allowed, divide_up(time_and_period[0], time_and_period[1]));
  }
  return allowed;
}

std::size_t allowed_threads() {
  // A thread maps its stack, and glibc maps 128 MiB to carve out a heap for it.
  constexpr std::uint64_t kAddressSpacePerThread = std::uint64_t{256} << 20;
  return std::max<std::uint64_t>(own_limit(RLIMIT_AS) / kAddressSpacePerThread, 1);
}

std::size_t allowed_descriptors() {
  constexpr std::uint64_t kPlenty = 4096;
  const std::uint64_t limit = own_limit(RLIMIT_NOFILE);
  if (limit > kPlenty) return limit / 2;
  std::size_t free = 0;
  for (int number = 0; number < static_cast<int>(limit); ++number) free += ::fcntl(number, F_GETFD) < 0 ? 1 : 0;
  return free;
}

}  // namespace sigmill
