#include "io/data/plugin.h"

#include <dlfcn.h>

#include "io/data/text.h"

namespace sigmill {

std::filesystem::path find_plugin(std::string_view name, std::string_view needs) {
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  const std::filesystem::path installed = (folder / SIGMILL_PLUGINS_FROM_BIN).lexically_normal();
  for (const std::filesystem::path& place : {folder, installed, folder.parent_path() / "bin"}) {
    if (std::filesystem::exists(place / name, ignored)) return place / name;
  }
  fail("{} needs {}, which is in neither {} nor {}; build it, and put it there", needs, name, folder.string(),
       installed.string());
}

const void* load_plugin(std::string_view name, const char* start, std::string_view needs) {
  void* library = ::dlopen(find_plugin(name, needs).c_str(), RTLD_LAZY);
  void* function = library == nullptr ? nullptr : ::dlsym(library, start);
  if (function == nullptr) fail("{} needs OpenCV, which cannot be loaded: {}", needs, ::dlerror());
  return reinterpret_cast<const void* (*)()>(function)();
}

}  // namespace sigmill
