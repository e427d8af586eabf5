// What the image writers share. It converts chunks to the file's pixels and hands them on in groups of rows that start
// at the top of the page, so that a file never depends on how its data was cut.
#pragma once

#include "io/data/file.h"
#include "io/data/level_rounder.h"
#include "io/image/pixel_converter.h"

namespace sigmill {

/// For JPEG files, and for JPEG inside TIFF.
inline constexpr FormatLimits kJpegLimits{.name = "JPEG", .bits = 8, .cmyk = true, .lossy = true};
inline constexpr int kDefaultJpegQuality = 95;

/// Strips and bands are compressed this many at a time.
inline constexpr std::size_t kBandsAtOnce = 16;

class PageWriter : public Writer {
 public:
  void begin(const Header& header) final;
  void write(const Chunk& chunk) final;
  void end() final;
  Rounder rounder() final;

 protected:
  PageWriter(OutputFile& file, WriteOptions options, const FormatLimits& limits)
      : file_(file), options_(std::move(options)), limits_(limits) {}

  /// Returns the rows in a group, or 0 if any number will do.
  virtual std::size_t start_page() = 0;

  /// The page's last group may be shorter.
  virtual void write_rows(std::span<const std::byte> rows, bool last) = 0;

  /// Sees the rows as they came, while NaN still marks what is missing.
  virtual void see_source_rows(std::span<const std::byte> /*rows*/) {}

  /// The description, for a format that holds no stack.
  std::string lone_description() const;

  const Header& source() const { return source_; }
  const Layout& layout() const { return converter_->target(); }
  const ImageMetadata& metadata() const { return converter_->metadata(); }
  std::size_t row_bytes() const { return converter_->row_bytes(); }
  std::size_t height() const { return height_; }

  OutputFile& file_;
  const WriteOptions options_;

 private:
  void start_rows(std::size_t height);
  void take_rows(std::span<const std::byte> rows, bool rounded = false);
  void hand_over(std::span<const std::byte> rows);
  void replay_spool();

  FormatLimits limits_;
  Header source_;
  std::optional<PixelConverter> converter_;
  Clipping clipping_;
  LevelRounder rounder_;
  std::size_t height_ = 0;
  std::size_t rows_taken_ = 0;
  bool any_grouping_ = false;
  bool told_of_grey_ = false;
  Buffer<std::byte> group_;
  std::size_t rows_in_group_ = 0;

  // A page waits on disk while its height, or the range of its values, is unknown.
  std::optional<OutputFile> spool_;
  ValueRange range_;
  bool keep_units_ = false;
};

}  // namespace sigmill
