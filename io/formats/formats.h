// The one table of file formats, and the choice of a reader by a file's content.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

struct Format {
  std::string_view name;                       ///< As --format and Header::format spell it.
  std::vector<std::string_view> extensions;    ///< Lower case, without the dot; the first is the usual one.
  std::vector<Kind> holds;                     ///< What its writer takes. Empty for a format that is only read.
  bool pages = false;                          ///< One file takes several items.
  bool needs_seeking = false;                  ///< Its writer needs a seekable file.
  std::vector<std::string_view> compressions;  ///< What --compression may name.
  std::vector<Depth> depths;                   ///< What --depth may name. Empty if that is anything.
  bool plots = false;                          ///< It draws what is no image.
  /// Null for a format that is only read. The file must outlive the writer, and the caller closes it.
  std::unique_ptr<Writer> (*make_writer)(OutputFile& file, const WriteOptions& options) = nullptr;
};

const std::vector<Format>& all_formats();

/// By name or extension, in any case and without the dot. Null if there is none.
const Format* find_format(std::string_view name_or_extension);

/// The file is empty or no reader knows it. A file that is known but damaged is a plain Error.
class UnknownFormat : public Error {
 public:
  /// `format` is a literal.
  explicit UnknownFormat(const std::string& message, std::string_view format = "") : Error(message), format_(format) {}

  /// The short name of a format that is known but not read, as "PDF". Else empty.
  std::string_view format() const { return format_; }

 private:
  std::string_view format_;
};

/// Content decides the reader, never the file's name.
std::unique_ptr<Reader> open_reader(InputFile file, const ReadOptions& options);

/// For people. Header::format has CSV for a workbook, as that is what its rows are written in.
std::string stored_format(const Header& header);

/// One line for each library that reads or writes files, as "libsndfile 1.2.0".
std::vector<std::string> io_library_versions();

}  // namespace sigmill
