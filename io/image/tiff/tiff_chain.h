// Walks a TIFF's chain of directories, and sorts them into pages and their masks. Thumbnails and the overviews of a
// pyramid are neither.
#pragma once

#include <map>

#include "io/data/file.h"
#include "io/data/stream.h"
#include "io/image/metadata/tiff_directory.h"

namespace sigmill {

class TiffChain {
 public:
  /// With `only`, that directory is the one page. The file is seekable, and must outlive this.
  TiffChain(const InputFile& file, const ReadOptions& options, std::optional<std::uint64_t> only);
  TiffChain(const TiffChain&) = delete;
  TiffChain& operator=(const TiffChain&) = delete;

  const TiffParser& parser() const { return parser_; }

  /// The offset of each page's directory. It is never empty.
  const std::vector<std::uint64_t>& pages() const { return pages_; }
  void keep_first_page() { pages_.resize(1); }

  std::optional<std::uint64_t> mask_of(std::int64_t page) const;

  /// Where the first directory points to, whatever lies there; or 0.
  std::uint64_t second_directory() const { return second_directory_; }

  /// The message, if directories are lost after those of pages().
  const std::string& damage() const { return damage_; }

 private:
  std::string read_tag_bytes(std::uint64_t at, std::uint64_t count);
  void list_pages(const ReadOptions& options);

  const InputFile& file_;
  std::string tag_window_;
  std::uint64_t tag_window_at_ = 0;
  TiffParser parser_;
  std::vector<std::uint64_t> pages_;
  std::map<std::int64_t, std::uint64_t> masks_;
  std::uint64_t second_directory_ = 0;
  std::string damage_;
};

}  // namespace sigmill
