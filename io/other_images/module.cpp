#include "io/other_images/module.h"

#include <dlfcn.h>

#include "io/data/companion.h"
#include "io/data/text.h"

namespace sigmill {

const OpenCvModule& opencv_module() {
  static const OpenCvModule* const module = [] {
    void* library = ::dlopen(find_companion("sigmill-opencv.so", "this image format").c_str(), RTLD_LAZY);
    void* start = library == nullptr ? nullptr : ::dlsym(library, "sigmill_start_opencv");
    if (start == nullptr) fail("this image format needs OpenCV, which cannot be loaded: {}", ::dlerror());
    return reinterpret_cast<const OpenCvModule* (*)()>(start)();
  }();
  return *module;
}

}  // namespace sigmill
