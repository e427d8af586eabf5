#include "io/compress/codecs.h"

#include <bzlib.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <lzma.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>

#include "filters/core/buffer.h"
#include "io/data/characters.h"
#include "io/data/stored_number.h"

namespace sigmill {
namespace {

using namespace std::string_view_literals;

/// gzip is written as BGZF (the SAM specification, 4.1), which samtools and tabix can index, and which is read in
/// parallel. A member of it has at most 64 KiB, also when its text does not shrink.
constexpr std::size_t kBgzfTextBytes = 0xFF00;
constexpr std::size_t kBgzfMemberBytes = 0x10000;
constexpr std::string_view kBgzfEndMark = "\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0\x1B\0\x03\0\0\0\0\0\0\0\0\0"sv;
constexpr std::string_view kBgzfStart = kBgzfEndMark.substr(0, 16);

std::uint8_t* as_octets(std::span<const char> text) {
  return reinterpret_cast<std::uint8_t*>(const_cast<char*>(text.data()));
}

/// With room for the worst case, a library fails only for want of memory.
void expect_compressed(bool succeeded) {
  if (!succeeded) throw std::bad_alloc();
}

class Deflater {
 public:
  explicit Deflater(std::optional<int> level)
      : thorough_(level ? libdeflate_alloc_compressor(*level) : nullptr, libdeflate_free_compressor),
        tables_(level ? 0 : ISAL_DEF_LVL1_DEFAULT) {
    expect_compressed(!level || thorough_);
  }

  /// Valid until the next call.
  std::string_view deflate(std::string_view text) {
    const std::size_t size = thorough_ ? deflate_thoroughly(text, room_) : deflate_quickly(text);
    expect_compressed(size > 0);
    return {room_.data(), size};
  }

 private:
  std::size_t deflate_thoroughly(std::string_view text, std::span<char> room) {
    return libdeflate_deflate_compress(thorough_.get(), text.data(), text.size(), room.data(), room.size());
  }

  /// ISA-L's main loop hashes the address of its state if it is the one to start a stream, and then about one block in
  /// a thousand differs from run to run. So the first bytes go ahead by themselves.
  std::size_t deflate_quickly(std::string_view text) {
    constexpr std::size_t kOpeningBytes = 16;
    const std::size_t opening = std::min(text.size(), kOpeningBytes);
    isal_deflate_init(stream_.get());
    stream_->level = 1;
    stream_->level_buf = tables_.data();
    stream_->level_buf_size = static_cast<std::uint32_t>(tables_.size());
    stream_->next_in = as_octets(text);
    stream_->avail_in = static_cast<std::uint32_t>(opening);
    stream_->next_out = as_octets(room_);
    stream_->avail_out = static_cast<std::uint32_t>(room_.size());
    stream_->flush = SYNC_FLUSH;
    isal_deflate(stream_.get());
    stream_->avail_in += static_cast<std::uint32_t>(text.size() - opening);
    stream_->flush = NO_FLUSH;
    stream_->end_of_stream = 1;
    isal_deflate(stream_.get());
    if (stream_->internal_state.state == ZSTATE_END) return stream_->total_out;
    return Deflater(1).deflate_thoroughly(text, room_);  // It did not shrink, and overran the member.
  }

  static constexpr std::size_t kFrameBytes = 26;  // A member's header and trailer.

  std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> thorough_;
  std::unique_ptr<isal_zstream> stream_ = std::make_unique<isal_zstream>();
  Buffer<std::uint8_t> tables_;
  Buffer<char> room_{kBgzfMemberBytes - kFrameBytes};
};

std::string compress_bgzf(std::string_view block, std::optional<int> level) {
  Deflater deflater(level);
  std::string members;
  members.reserve(block.size() / 2);
  for (std::size_t first = 0; first < block.size(); first += kBgzfTextBytes) {
    const std::string_view text = block.substr(first, kBgzfTextBytes);
    const std::string_view deflated = deflater.deflate(text);
    members += kBgzfStart;
    members += little_endian_bytes(kBgzfStart.size() + deflated.size() + 9, 2);  // The member's size, less one.
    members += deflated;
    members += little_endian_bytes(crc32_gzip_refl(0, as_octets(text), text.size()), 4);
    members += little_endian_bytes(text.size(), 4);
  }
  return members;
}

std::string compress_zstd(std::string_view block, std::optional<int> level) {
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  expect_compressed(context != nullptr);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, level.value_or(ZSTD_CLEVEL_DEFAULT));
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  Buffer<char> room(ZSTD_compressBound(block.size()));
  const std::size_t size = ZSTD_compress2(context.get(), room.data(), room.size(), block.data(), block.size());
  expect_compressed(ZSTD_isError(size) == 0);
  return {room.data(), size};
}

std::string compress_xz(std::string_view block, std::optional<int> level) {
  lzma_options_lzma options;
  lzma_lzma_preset(&options, level.value_or(2));
  options.dict_size = std::clamp(static_cast<std::uint32_t>(block.size()), LZMA_DICT_SIZE_MIN, options.dict_size);
  std::array<lzma_filter, 2> filters = {{{LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, nullptr}}};
  Buffer<char> room(lzma_stream_buffer_bound(block.size()));
  std::size_t size = 0;
  expect_compressed(lzma_stream_buffer_encode(filters.data(), LZMA_CHECK_CRC64, nullptr, as_octets(block), block.size(),
                                              as_octets(room), &size, room.size()) == LZMA_OK);
  return {room.data(), size};
}

std::string compress_bzip2(std::string_view block, std::optional<int> level) {
  Buffer<char> room(block.size() + block.size() / 100 + 1000);  // The manual's bound.
  auto size = static_cast<unsigned>(room.size());
  expect_compressed(BZ2_bzBuffToBuffCompress(room.data(), &size, const_cast<char*>(block.data()),
                                             static_cast<unsigned>(block.size()), level.value_or(9), 0, 0) == BZ_OK);
  return {room.data(), size};
}

constexpr auto kOutputCodecs = std::to_array<OutputCodec>({
    {"gzip", ".gz", 12, 2 * kBgzfTextBytes, 16, compress_bgzf, kBgzfEndMark},
    {"gzip", ".bgz", 12, 2 * kBgzfTextBytes, 16, compress_bgzf, kBgzfEndMark},
    {"zstd", ".zst", 19, 1 << 20, 8, compress_zstd},
    {"xz", ".xz", 9, 1 << 20, 8, compress_xz},
    {"bzip2", ".bz2", 9, 880'000, 8, compress_bzip2},
});

}  // namespace

const OutputCodec* codec_of_name(std::string_view name) {
  const std::string lower = lower_case(name);
  for (const OutputCodec& codec : kOutputCodecs) {
    if (lower.ends_with(codec.ending)) return &codec;
  }
  return nullptr;
}

}  // namespace sigmill
