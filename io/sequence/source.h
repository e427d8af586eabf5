// A file's text, whatever its compression and encoding. Parsers read a Source, and know of neither.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

class Source {
 public:
  virtual ~Source() = default;

  /// Fills `bytes` and returns their number, which is smaller only at the end.
  virtual std::size_t read(std::span<char> bytes) = 0;

  /// Reads on to the checksum of the text that it has given, and throws Damage if that fails. No read may follow.
  virtual void verify() {}

  /// Whether it ends where ReadOptions::intact says, which may be inside a record.
  virtual bool stops_early() const { return false; }
};

std::unique_ptr<Source> open_source(InputFile file, const ReadOptions& options = {});

/// The first `count` bytes that open_source would give, or all of fewer that are intact. It consumes nothing.
std::string peek_text(InputFile& file, std::size_t count);

/// Throws Error if the file is an archive whose start is damaged, which may be why its text looks like no format.
void check_archive_start(InputFile& file);

/// As "gzip", or empty if the file is no archive.
std::string_view compression_name_of(InputFile& file);

/// "reads.fq" of "reads.fq.gz". Any other name stays as it is.
std::filesystem::path without_compression(std::filesystem::path path);

}  // namespace sigmill
