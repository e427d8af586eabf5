#include "pipeline/job/spec/allowed_memory.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <string>

namespace sigmill {
namespace {

/// What --mem or --mem-per-cpu has granted on this node, or 0.
std::uint64_t slurm_memory() {
  const auto number = [](const char* name) -> std::uint64_t {
    const char* text = std::getenv(name);
    return text != nullptr ? std::strtoull(text, nullptr, 10) : 0;
  };
  const std::uint64_t mebibytes = number("SLURM_MEM_PER_NODE");
  return (mebibytes > 0 ? mebibytes : number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")) << 20;
}

}  // namespace

std::uint64_t allowed_memory() {
  auto allowed = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  if (const std::uint64_t limit = slurm_memory()) allowed = std::min(allowed, limit);
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::string root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::string group = line.substr(line.find(':', line.find(':') + 1) + 1);; group.erase(group.rfind('/'))) {
      std::ifstream file(root + group + (unified ? "/memory.max" : "/memory.limit_in_bytes"));
      file.imbue(std::locale::classic());
      if (std::uint64_t limit = 0; file >> limit) allowed = std::min(allowed, limit);
      if (group.find('/') == std::string::npos) break;
    }
  }
  return allowed;
}

}  // namespace sigmill
