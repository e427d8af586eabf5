#include "io/image/tiff/tiff_pixels.h"

#include <cstring>

#include "io/image/reading.h"
#include "io/image/tiff/tiff_deflate.h"

namespace sigmill {
namespace {

/// Blocks are decoded together until they fill this much, which gives every thread some.
constexpr std::size_t kDecodedBandBytes = 16 * kChunkBytes;

/// Large blocks are decoded this many at a time, which bounds their scratch memory.
constexpr std::size_t kLargeBlocksAtOnce = 4;

}  // namespace

const TiffHandle& TiffPixels::select(std::uint64_t directory) {
  directory_ = directory;
  std::unique_ptr<TiffHandle> handle = borrow_handle();
  return *idle_handles_.emplace_back(std::move(handle));
}

void TiffPixels::claim_memory() {
  if (page_.route != TiffPage::Route::plain) return plan_bands();
  claim_reader_bytes(page_.header, 0, "a row", options_);
}

void TiffPixels::forget_rows() {
  band_top_ = 0;
  band_ = {};
}

Array TiffPixels::read(std::size_t row, std::size_t end_row) {
  row_ = row;
  end_row_ = end_row;
  return page_.route == TiffPage::Route::plain ? read_plain() : read_from_band();
}

void TiffPixels::plan_bands() {
  const Layout& layout = page_.header.layout;
  const std::size_t blocks_down = std::max<std::size_t>(kDecodedBandBytes / layout.row_bytes() / page_.block_height, 1);
  band_height_ = std::min(blocks_down * page_.block_height, page_.height());
  const std::size_t blocks = blocks_down * page_.blocks_across() * page_.planes;
  const double scratch = decodes_in_place() ? 0 : double(page_.block_row_bytes()) * double(page_.block_height);
  const double rendering = page_.route == TiffPage::Route::rendered ? 2 * scratch : 0;
  const double block_bytes = scratch + rendering + double(page_.largest_block);
  blocks_at_once_ = std::min(blocks, std::max(std::size_t(kDecodedBandBytes / (block_bytes + 1)), kLargeBlocksAtOnce));
  claim_reader_bytes(page_.header,
                     double(band_height_) * double(layout.row_bytes()) + double(blocks_at_once_) * block_bytes,
                     page_.tiled ? "a row of tiles" : "a strip", options_);
}

bool TiffPixels::decodes_in_place() const {
  return page_.route != TiffPage::Route::rendered && !page_.tiled && page_.planes == 1 && page_.samples.is_verbatim();
}

Array TiffPixels::stored_rows(std::size_t count) const {
  return {page_.samples.type(), count, page_.header.layout.width, page_.samples.channels};
}

/// Unpacks `count` rows of a block into `rows`, from the row `top` and the pixel `left` on.
void TiffPixels::place(const std::byte* block, std::size_t count, Array& rows, std::size_t top, std::size_t left,
                       std::size_t plane) const {
  const std::size_t samples = std::min(page_.block_width, rows.width() - left) * page_.block_channels();
  const std::size_t start = (left * rows.channels() + plane) * size_of(rows.type());
  for (std::size_t y = 0; y < count; ++y) {
    page_.samples.unpack(block + y * page_.block_row_bytes(), samples,
                         &rows.bytes()[(top + y) * rows.row_bytes() + start], page_.planes);
  }
}

Array TiffPixels::read_plain() const {
  Array rows = stored_rows(std::min(rows_in_chunk(page_.header.layout, row_), end_row_ - row_));
  if (decodes_in_place()) {
    read_plane(0, rows.bytes());
    return rows;
  }
  Buffer<std::byte> stored(rows.rows() * page_.block_row_bytes());
  for (std::size_t plane = 0; plane < page_.planes; ++plane) {
    read_plane(plane, stored);
    place(stored.data(), rows.rows(), rows, 0, 0, plane);
  }
  return rows;
}

/// Fills `bytes` with a plane's rows from row_ on. Strips that follow each other in the file take one read.
void TiffPixels::read_plane(std::size_t plane, std::span<std::byte> bytes) const {
  const std::size_t row_bytes = page_.block_row_bytes();
  const auto offset_of = [&](std::size_t row) {
    return page_.offsets[page_.block_index(plane, row, 0)] + row % page_.block_height * row_bytes;
  };
  const std::size_t end = row_ + bytes.size() / row_bytes;
  for (std::size_t first = row_, last = row_; first < end; first = last) {
    while (last < end && offset_of(last) == offset_of(first) + (last - first) * row_bytes) {
      last = std::min(round_up(last + 1, page_.block_height), end);
    }
    const std::span run = bytes.subspan((first - row_) * row_bytes, (last - first) * row_bytes);
    const std::size_t done = file_.read_at(offset_of(first), run);
    if (done < run.size()) fail("row {}: {}", first + done / row_bytes, kCutShort);
  }
  if (swapped_) page_.samples.swap_bytes(bytes);
}

Array TiffPixels::read_from_band() {
  if (row_ >= band_top_ + band_.rows()) decode_band();
  const std::size_t left = band_top_ + band_.rows() - row_;
  const std::size_t count = std::min(rows_in_chunk(page_.header.layout, row_), left);
  if (count == band_.rows()) {
    band_top_ += count;
    return std::exchange(band_, {});
  }
  Array rows = stored_rows(count);
  std::ranges::copy(band_.bytes().subspan((row_ - band_top_) * rows.row_bytes(), rows.bytes().size()),
                    rows.bytes().begin());
  return rows;
}

void TiffPixels::decode_band() {
  band_top_ = row_;
  const std::size_t height = std::min(band_height_, end_row_ - row_);
  if (band_.rows() < height) band_ = stored_rows(height);
  band_.shrink(height);
  const std::size_t across = page_.blocks_across();
  const std::size_t per_plane = divide_up(height, page_.block_height) * across;
  const std::size_t blocks = per_plane * page_.planes;
  for (std::size_t first = 0; first < blocks; first += blocks_at_once_) {
    std::vector<std::string> faults(std::min(blocks_at_once_, blocks - first));
    const auto row_of = [&](std::size_t task) {
      return row_ + (first + task) % per_plane / across * page_.block_height;
    };
    options_.executor.for_each(faults.size(), [&](std::size_t task) {
      const std::size_t block = first + task;
      faults[task] = decode_block(block / per_plane, row_of(task), block % across * page_.block_width);
    });
    for (std::size_t task = 0; task < faults.size(); ++task) {
      if (faults[task].empty()) continue;
      throw Damage(fmt::format("row {}: the TIFF is damaged ({}); copy it again", row_of(task), faults[task]),
                   first_rows(std::int64_t(row_of(task))));
    }
  }
}

/// Decodes into band_, and returns what went wrong, so that the first fault is reported whatever the threads did.
std::string TiffPixels::decode_block(std::size_t plane, std::size_t row, std::size_t column) {
  const std::size_t count = std::min(page_.block_height, page_.height() - row);
  const auto index = std::uint32_t(page_.block_index(plane, row, column));
  if (index < page_.offsets.size() && page_.offsets[index] == 0) {
    fill_absent_block(plane, row, column, count);
    return "";
  }
  const std::size_t size = (page_.tiled ? page_.block_height : count) * page_.block_row_bytes();
  Buffer<std::byte> scratch(decodes_in_place() ? 0 : size);
  std::byte* bytes = scratch.empty() ? &band_.bytes()[(row - band_top_) * band_.row_bytes()] : scratch.data();

  std::string fault;
  if (page_.deflated && page_.route == TiffPage::Route::decoded) {
    const bool last_strip = !page_.tiled && row + count == page_.height();
    fault = inflate_block(index, {bytes, size}, last_strip);
    if (fault.empty()) undo_tiff_predictor(page_, swapped_, {bytes, size});
  } else {
    fault = decode_with_libtiff(index, row, column, count, {bytes, size});
  }
  if (fault.empty() && !scratch.empty()) place(bytes, count, band_, row - band_top_, column, plane);
  return fault;
}

std::string_view TiffPixels::inflate_block(std::size_t index, std::span<std::byte> bytes, bool padded) const {
  Buffer<std::byte> packed(page_.sizes[index]);
  if (file_.read_at(page_.offsets[index], packed) < packed.size()) return "it is cut short";
  if (page_.reversed_bits) TIFFReverseBits(reinterpret_cast<std::uint8_t*>(packed.data()), tmsize_t(packed.size()));
  return inflate_tiff_block(packed, bytes, padded);
}

std::string TiffPixels::decode_with_libtiff(std::uint32_t index, std::size_t row, std::size_t column, std::size_t count,
                                            std::span<std::byte> bytes) {
  // libtiff inflates a block that it renders, so the checksums of its planes are tested first.
  const std::size_t per_plane = page_.blocks_across() * page_.blocks_down();
  for (std::size_t block = index; page_.deflated && block < page_.offsets.size(); block += per_plane) {
    if (const std::string_view fault = inflate_block(block, bytes.first(0), true); !fault.empty()) {
      return std::string(fault);
    }
  }
  std::unique_ptr<TiffHandle> handle = borrow_handle();
  if (page_.jpeg_to_rgb) TIFFSetField(handle->get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  // What libdeflate gives libtiff for a padded strip is undefined.
  if (page_.deflated) TIFFSetField(handle->get(), TIFFTAG_DEFLATE_SUBCODEC, DEFLATE_SUBCODEC_ZLIB);
  const auto decode = page_.tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
  const bool complete = page_.route == TiffPage::Route::rendered
                            ? render_block(handle->get(), row, column, count, bytes.data())
                            : decode(handle->get(), index, bytes.data(), std::ssize(bytes)) == std::ssize(bytes);
  std::string fault = handle->take_fault();
  if (!complete && fault.empty()) fault = "pixels are missing";
  const std::scoped_lock lock(handles_mutex_);
  idle_handles_.push_back(std::move(handle));
  return fault;
}

bool TiffPixels::render_block(TIFF* tiff, std::size_t row, std::size_t column, std::size_t count,
                              std::byte* rgb) const {
  const std::size_t width = std::min(page_.block_width, band_.width() - column);
  Buffer<std::uint32_t> pixels(width * count);
  TIFFRGBAImage image;
  char reason[1024];
  if (TIFFRGBAImageBegin(&image, tiff, 1, reason) == 0) return false;
  image.req_orientation = image.orientation = ORIENTATION_TOPLEFT;  // Keeps the stored order.
  image.row_offset = int(row);
  image.col_offset = int(column);
  const bool complete = TIFFRGBAImageGet(&image, pixels.data(), std::uint32_t(width), std::uint32_t(count)) != 0;
  TIFFRGBAImageEnd(&image);
  for (std::size_t y = 0; y < count && complete; ++y) {
    for (std::size_t x = 0; x < width; ++x) {
      std::memcpy(rgb + y * page_.block_row_bytes() + 3 * x, &pixels[y * width + x], 3);
    }
  }
  return complete;
}

/// GDAL leaves out blocks that hold only the no-data value, or only zeros.
void TiffPixels::fill_absent_block(std::size_t plane, std::size_t row, std::size_t column, std::size_t count) {
  const std::size_t end = std::min(column + page_.block_width, band_.width()) * band_.channels();
  visit_stored(band_.type(), [&]<class T>() {
    const T value = page_.samples.no_data ? std::numeric_limits<T>::quiet_NaN() : 0;
    for (std::size_t y = 0; y < count; ++y) {
      T* line = band_.view<T>().row(row - band_top_ + y);
      for (std::size_t at = column * band_.channels() + plane; at < end; at += page_.planes) line[at] = value;
    }
  });
}

std::unique_ptr<TiffHandle> TiffPixels::borrow_handle() {
  std::unique_ptr<TiffHandle> handle;
  if (const std::scoped_lock lock(handles_mutex_); !idle_handles_.empty()) {
    handle = std::move(idle_handles_.back());
    idle_handles_.pop_back();
  }
  if (!handle) handle = std::make_unique<TiffHandle>(file_);
  handle->select(directory_);
  return handle;
}

}  // namespace sigmill
