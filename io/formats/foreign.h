// Formats that are known by their first bytes but are not read, each with a way to get at its data.
#pragma once

#include <string_view>

namespace sigmill {

struct ForeignFormat {
  std::string_view name;     ///< Short, for a count of files: "PDF".
  std::string_view what;     ///< "a PDF document".
  std::string_view way_out;  ///< What to do with it.
  /// It may pass for a series, and is none. The marks of the others count only if no reader takes the file.
  bool mimics_series = false;
};

/// `head` is some kilobytes of the file's start, decompressed. Null if it is none of them.
const ForeignFormat* foreign_format_of(std::string_view head);

/// Throws UnknownFormat.
[[noreturn]] void refuse_foreign(const ForeignFormat& format);

}  // namespace sigmill
