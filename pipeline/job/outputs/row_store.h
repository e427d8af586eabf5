// Where the rows of shared tables wait for their turn, and where a resumed run finds them again.
#pragma once

#include <mutex>

#include "io/data/file.h"

namespace sigmill {

/// Threads may share it.
class RowStore {
 public:
  struct Piece {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  /// The file at `path` is appended to, and outlives the run. With no path, a scratch file serves.
  explicit RowStore(std::filesystem::path path = {}) : path_(std::move(path)) {}

  Piece add(std::string_view text);
  std::string read(Piece piece) const;

 private:
  std::filesystem::path path_;
  std::mutex mutex_;
  std::optional<OutputFile> file_;
  std::uint64_t end_ = 0;
};

}  // namespace sigmill
