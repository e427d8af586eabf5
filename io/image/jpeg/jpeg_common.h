// libjpeg's header, and the markers that reader and writer agree on.
//
// libjpeg's error hook must not return. Ours throw: the library is written to be left by longjmp at those points, and
// an exception leaves it the same way while also running our destructors.
#pragma once

#include <cstdio>  // jpeglib.h needs FILE and size_t before it.
#include <string>
#include <string_view>

#include <jpeglib.h>

namespace sigmill {

/// EXIF and XMP share a marker, and are told apart by a prefix.
inline constexpr int kJpegMetadataMarker = JPEG_APP0 + 1;
inline constexpr std::string_view kJpegXmpPrefix{"http://ns.adobe.com/xap/1.0/\0", 29};
inline constexpr int kJpegIccMarker = JPEG_APP0 + 2;
inline constexpr unsigned kMaxJpegMarkerBytes = 65533;

inline std::string jpeg_message(j_common_ptr codec) {
  char text[JMSG_LENGTH_MAX];
  codec->err->format_message(codec, text);
  return text;
}

}  // namespace sigmill
