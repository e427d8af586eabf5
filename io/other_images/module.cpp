#include "io/other_images/module.h"

#include "io/data/plugin.h"

namespace sigmill {

const OpenCvModule& opencv_module() {
  constexpr std::size_t kResidentBytes = 58 << 20;  // Debian's OpenCV 4.6 loads GDAL, GDCM and all that they need.
  static const void* const module =
      load_plugin("sigmill-opencv.so", "sigmill_start_opencv", "this image format", kResidentBytes);
  return *static_cast<const OpenCvModule*>(module);
}

}  // namespace sigmill
