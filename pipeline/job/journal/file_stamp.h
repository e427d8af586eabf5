// Tells whether a file is still the one that a run read or wrote.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

namespace sigmill {

/// CRC-64/XZ, continued from `so_far`.
std::uint64_t checksum_of(std::string_view bytes, std::uint64_t so_far = 0);

/// Of all of a file. Throws Error.
std::uint64_t checksum_of_file(const std::filesystem::path& path);

/// The same for every process since this machine started, and for no other.
std::uint64_t boot_identity();

/// GDAL's mask beside a file, which decides what is missing in it.
std::optional<std::filesystem::path> mask_beside(const std::filesystem::path& path);

struct FileStamp {
  std::uint64_t size = 0;
  std::int64_t modified_ns = 0;
  std::int64_t changed_ns = 0;            ///< The inode's time, which no program can set back.
  std::optional<std::uint64_t> checksum;  ///< Not for large files, where a second reading would cost too much.

  /// Nothing for what is no regular file, or cannot be read.
  static std::optional<FileStamp> of_input(const std::filesystem::path& path);

  /// Of the .msk file that is read with a TIFF. Nothing if there is none.
  static std::optional<FileStamp> of_mask(const std::filesystem::path& input);

  /// A file without a checksum is first flushed to its disk, since nothing would show what a power cut took from it.
  static std::optional<FileStamp> of_output(const std::filesystem::path& path);

  /// Another size or modification time is a change. Where only the inode's time differs, as after `cp -a`, or where
  /// the file may not have `reached_disk`, the checksum decides.
  bool fits(const std::filesystem::path& path, bool reached_disk = true) const;
};

}  // namespace sigmill
