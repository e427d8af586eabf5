// What sigmill-opencv.so offers. It is built with the program, so C++ types may cross; faults are std::runtime_error.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace sigmill {

/// Rows without gaps, as grey, RGB or RGBA. Samples of 1 or 2 bytes are unsigned integers, and those of 4 are floats.
struct ModulePixels {
  std::size_t width = 0;
  std::size_t height = 0;
  std::size_t channels = 0;
  std::size_t sample_bytes = 0;
  std::shared_ptr<std::byte> data;
};

struct OpenCvModule {
  /// With `shape_only` it reads the file's header and leaves `data` null. Nothing means that OpenCV cannot decode it.
  std::optional<ModulePixels> (*decode)(const std::string& path, bool shape_only);

  /// Without a quality, it is lossless. It may change `pixels`. JPEG 2000 and EXR are written only to a name, and need
  /// `scratch`: an empty file with that extension.
  std::vector<unsigned char> (*encode)(const std::string& extension, const ModulePixels& pixels,
                                       std::optional<int> quality, const std::string& scratch);
};

/// Loads the module on the first call. Throws Error if that fails.
const OpenCvModule& opencv_module();

}  // namespace sigmill
