#include "io/other_images/module.h"

#include "io/data/plugin.h"

namespace sigmill {

const OpenCvModule& opencv_module() {
  static const void* const module = load_plugin("sigmill-opencv.so", "sigmill_start_opencv", "this image format");
  return *static_cast<const OpenCvModule*>(module);
}

}  // namespace sigmill
