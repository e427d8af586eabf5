#include "io/image/image.h"

#include <isa-l.h>
#include <libdeflate.h>
#include <png.h>
#include <tiffio.h>

#include "io/data/text.h"
#include "io/image/jpeg/jpeg_common.h"
#include "io/image/png/png_chunks.h"

namespace sigmill {

bool is_png(InputFile& file) { return file.peek(kPngSignature.size()) == kPngSignature; }

bool is_jpeg(InputFile& file) { return file.peek(3) == "\xff\xd8\xff"; }

bool is_tiff(InputFile& file) {
  using std::operator""sv;
  const std::string_view start = file.peek(4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

std::vector<std::string> image_library_versions() {
  const std::string_view banner = TIFFGetVersion();  // "LIBTIFF, Version 4.5.0\nCopyright ..."
  const std::string_view line = banner.substr(0, banner.find('\n'));
  constexpr int kTurbo = LIBJPEG_TURBO_VERSION_NUMBER;
  return {fmt::format("libpng {}", png_get_libpng_ver(nullptr)),
          fmt::format("libjpeg-turbo {}.{}.{}", kTurbo / 1000000, kTurbo / 1000 % 1000, kTurbo % 1000),
          fmt::format("libtiff {}", line.substr(line.rfind(' ') + 1)),
          fmt::format("libdeflate {}", LIBDEFLATE_VERSION_STRING),
          fmt::format("ISA-L {}.{}.{}", ISAL_MAJOR_VERSION, ISAL_MINOR_VERSION, ISAL_PATCH_VERSION)};
}

}  // namespace sigmill
