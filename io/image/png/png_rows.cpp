#include "io/image/png/png_rows.h"

#include <libdeflate.h>

#include "io/image/bytes.h"
#include "io/image/png/png_filter.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

[[noreturn]] void fail_damaged_png(std::string_view sign) { throw Damage(describe_png_damage(sign)); }

}  // namespace

std::string describe_png_damage(std::string_view sign) {
  return fmt::format("the PNG is damaged ({}); copy it again", sign);
}

PngRows::PngRows(const InputFile& file, std::uint64_t offset, std::size_t row_bytes, Excuse excuse)
    : file_(file), offset_(offset), excuse_(std::move(excuse)), row_above_(row_bytes) {
  isal_inflate_init(&state_);
  state_.crc_flag = ISAL_ZLIB;
}

std::string_view PngRows::take(std::size_t least, std::size_t count) {
  if (offset_ + least > window_offset_ + window_.size()) {
    window_ = read_text_at(file_, offset_, kReadBufferBytes);
    window_offset_ = offset_;
    if (window_.size() < least) return {};
  }
  const std::string_view bytes = std::string_view(window_).substr(offset_ - window_offset_, count);
  offset_ += bytes.size();
  return bytes;
}

bool PngRows::gather() {
  input_.clear();
  while (!ended_ && input_.size() < kReadBufferBytes) {
    const bool starts_chunk = chunk_name_.empty();
    const std::size_t frame_bytes = starts_chunk ? 8 : 4;
    const std::string_view bytes = chunk_left_ > 0 ? take(1, chunk_left_) : take(frame_bytes, frame_bytes);
    if (bytes.empty() && input_.empty()) throw Damage(std::string(kCutShort));
    if (bytes.empty()) break;  // The rows that are there come first, so that the error names the right one.
    if (starts_chunk) {
      chunk_left_ = load_big_endian(&bytes[0]);
      chunk_name_ = bytes.substr(4);
      chunk_crc_ = libdeflate_crc32(0, chunk_name_.data(), chunk_name_.size());
    } else if (chunk_left_ > 0) {
      chunk_left_ -= bytes.size();
      chunk_crc_ = libdeflate_crc32(chunk_crc_, bytes.data(), bytes.size());
      if (chunk_name_ == "IDAT") input_ += bytes;
    } else {
      if (load_big_endian(&bytes[0]) != chunk_crc_) {
        const std::string message = describe_png_damage(fmt::format("a wrong CRC at byte {}", offset_ - 4));
        if (!excuse_(message)) throw Damage(message);
      }
      ended_ = std::exchange(chunk_name_, "") == "IEND";
    }
  }
  state_.next_in = reinterpret_cast<std::uint8_t*>(input_.data());
  state_.avail_in = std::uint32_t(input_.size());
  return !input_.empty();
}

std::size_t PngRows::inflate(std::span<std::uint8_t> bytes) {
  state_.next_out = bytes.data();
  state_.avail_out = std::uint32_t(bytes.size());
  if (window_.empty()) gather();
  do {
    const int status = isal_inflate(&state_);
    if (status == ISAL_INCORRECT_CHECKSUM) fail_damaged_png("its pixels have a wrong checksum");
    if (status != ISAL_DECOMP_OK) fail_damaged_png("its pixels do not inflate");
  } while (state_.avail_out > 0 && state_.block_state != ISAL_BLOCK_FINISH && (state_.avail_in > 0 || gather()));
  return bytes.size() - state_.avail_out;
}

void PngRows::read(Array& rows) {
  const std::size_t size = rows.row_bytes();
  Buffer<std::uint8_t> filtered(rows.rows() * (size + 1));
  const std::size_t first_row = rows_read_;
  try {
    if (inflate(filtered) < filtered.size()) fail_damaged_png("rows are missing");
  } catch (const Error&) {
    rows_read_ = first_row + std::min((filtered.size() - state_.avail_out) / (size + 1), rows.rows() - 1);
    throw;
  }
  auto* pixels = reinterpret_cast<std::uint8_t*>(rows.bytes().data());
  rows_read_ += unfilter_png_rows(filtered, row_above_.data(), size, size / rows.width(), pixels);
  if (rows_read_ < first_row + rows.rows()) fail_damaged_png("an unknown filter");
  std::copy_n(pixels + (rows.rows() - 1) * size, size, row_above_.begin());
  if (rows.type() == SampleType::u16) {
    for (std::uint16_t& sample : rows.samples<std::uint16_t>()) sample = __builtin_bswap16(sample);
  }
}

void PngRows::finish() {
  Buffer<std::uint8_t> surplus(kReadBufferBytes);  // libpng too lets a file have more rows than it claims.
  while (inflate(surplus) == surplus.size()) {
  }
  while (gather()) {
  }
}

}  // namespace sigmill
