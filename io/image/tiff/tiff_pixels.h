// Reads the stored samples of a TIFF's page. Uncompressed strips go from the file straight into chunks. Other strips
// and tiles are decoded a band at a time, in parallel; those that need libtiff each get a handle of their own.
#pragma once

#include <mutex>

#include "io/image/tiff/tiff_page.h"

namespace sigmill {

class TiffPixels {
 public:
  /// All three must outlive this. `page` is always the one to be read.
  TiffPixels(const InputFile& file, const ReadOptions& options, TiffPage& page, bool swapped)
      : file_(file), options_(options), page_(page), swapped_(swapped) {}

  /// Moves to the page at an offset. The handle is for describing it, until the next read.
  const TiffHandle& select(std::uint64_t directory);

  /// Once the page is described: declares in its header what reading it takes, or refuses it.
  void claim_memory();

  /// Before each page.
  void forget_rows();

  /// A chunk from `row` on, which follows the last chunk. The first may start at any block, or any uncompressed row.
  Array read(std::size_t row, std::size_t end_row);

 private:
  void plan_bands();
  bool decodes_in_place() const;
  Array stored_rows(std::size_t count) const;
  void place(const std::byte* block, std::size_t count, Array& rows, std::size_t top, std::size_t left,
             std::size_t plane) const;
  Array read_plain() const;
  void read_plane(std::size_t plane, std::span<std::byte> bytes) const;
  Array read_from_band();
  void decode_band();
  std::string decode_block(std::size_t plane, std::size_t row, std::size_t column);
  std::string_view inflate_block(std::size_t index, std::span<std::byte> bytes, bool padded) const;
  std::string decode_with_libtiff(std::uint32_t index, std::size_t row, std::size_t column, std::size_t count,
                                  std::span<std::byte> bytes);
  bool render_block(TIFF* tiff, std::size_t row, std::size_t column, std::size_t count, std::byte* rgb) const;
  void fill_absent_block(std::size_t plane, std::size_t row, std::size_t column, std::size_t count);
  std::unique_ptr<TiffHandle> borrow_handle();

  const InputFile& file_;
  const ReadOptions& options_;
  TiffPage& page_;
  bool swapped_;
  std::uint64_t directory_ = 0;
  std::mutex handles_mutex_;
  std::vector<std::unique_ptr<TiffHandle>> idle_handles_;

  std::size_t row_ = 0;
  std::size_t end_row_ = 0;
  Array band_;  // Unpacked rows from band_top_ on.
  std::size_t band_top_ = 0;
  std::size_t band_height_ = 0;
  std::size_t blocks_at_once_ = 1;
};

}  // namespace sigmill
