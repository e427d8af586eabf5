#include "io/data/plugin.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

#include "io/data/text.h"
#include "io/heap/heap.h"

namespace sigmill {
namespace {

/// The file that holds this code: a shared library of a host such as Python, or else the program.
std::filesystem::path find_own_file() noexcept {
  Dl_info symbol;
  link_map* object = nullptr;
  ::dladdr1(reinterpret_cast<void*>(&find_own_file), &symbol, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel hands the name over as a number.
  const char* program = reinterpret_cast<const char*>(::getauxval(AT_EXECFN));
  std::error_code ignored;
  return std::filesystem::absolute(object != nullptr && *object->l_name != '\0' ? object->l_name : program, ignored);
}

/// Its name may be relative, so it is taken before the host can change the working folder.
const std::filesystem::path kOwnFile = find_own_file();

}  // namespace

std::filesystem::path find_plugin(std::string_view name, std::string_view needs) {
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::weakly_canonical(kOwnFile, ignored).parent_path();
  const std::filesystem::path installed = (folder / SIGMILL_PLUGINS_FROM_BIN).lexically_normal();
  // As from lib/x86_64-linux-gnu.
  const std::filesystem::path from_multiarch = folder.parent_path() / SIGMILL_PLUGINS_FROM_BIN;
  for (const std::filesystem::path& place : {folder, installed, folder.parent_path() / "bin", from_multiarch}) {
    if (std::filesystem::exists(place / name, ignored)) return place / name;
  }
  fail(
      "{} needs {}, which is in neither {} nor {}; install sigmill's Debian package, or build sigmill with Cairo, "
      "Pango, CFITSIO, OpenCV, FFTW and FFmpeg (for Python: pip install SOURCE --config-settings "
      "cmake.define.SIGMILL_PLUGINS=ON)",
      needs, name, folder.string(), installed.string());
}

const void* load_plugin(std::string_view name, const char* start, std::string_view needs, std::size_t resident_bytes) {
  const RoomForCode room(resident_bytes);
  void* library = ::dlopen(find_plugin(name, needs).c_str(), RTLD_LAZY);
  void* function = library == nullptr ? nullptr : ::dlsym(library, start);
  if (function == nullptr) {
    const std::string cause = ::dlerror();
    const bool may_lack_room = cause.find(" map ") != std::string::npos;
    fail("{} needs {}, which cannot be loaded: {}{}", needs,
         name == "sigmill-draw.so"     ? "Cairo with Pango"
         : name == "sigmill-fits.so"   ? "CFITSIO"
         : name == "sigmill-ffmpeg.so" ? "FFmpeg"
                                       : "OpenCV",
         cause, may_lack_room ? "; memory may have run out, as under ulimit -v" : "");
  }
  return reinterpret_cast<const void* (*)()>(function)();
}

}  // namespace sigmill
