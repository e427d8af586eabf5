#include "io/image/png/png_survey.h"

#include <zlib.h>

#include "io/image/bytes.h"
#include "io/image/png/png_chunks.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

/// Inflates a stream and keeps only its length.
class CountingInflater {
 public:
  CountingInflater() {
    if (inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
  }
  CountingInflater(const CountingInflater&) = delete;
  CountingInflater& operator=(const CountingInflater&) = delete;
  ~CountingInflater() { inflateEnd(&stream_); }

  void take(std::string& bytes) {
    stream_.next_in = reinterpret_cast<Bytef*>(bytes.data());
    stream_.avail_in = uInt(bytes.size());
    for (bool more = true; more && is_going(); more = stream_.avail_out == 0) {
      stream_.next_out = unused_.data();
      stream_.avail_out = uInt(unused_.size());
      status_ = inflate(&stream_, Z_NO_FLUSH);
    }
  }

  bool is_going() const { return status_ == Z_OK || status_ == Z_BUF_ERROR; }
  bool has_ended() const { return status_ == Z_STREAM_END; }
  std::uint64_t count() const { return stream_.total_out; }

 private:
  z_stream stream_{};
  int status_ = Z_OK;
  Buffer<Bytef> unused_{kReadBufferBytes};
};

/// Gives the inflater the content of the IDAT chunk at `offset`. Returns whether its CRC holds, or nothing if the file
/// ends before that.
std::optional<bool> inflate_idat(const InputFile& file, std::uint64_t offset, std::uint64_t size,
                                 CountingInflater& inflater) {
  uLong crc = crc32(0, reinterpret_cast<const Bytef*>("IDAT"), 4);
  const std::uint64_t end = offset + 8 + size;
  for (std::uint64_t at = offset + 8; at < std::min(end, *file.size()); at += kReadBufferBytes) {
    std::string piece = read_text_at(file, at, std::min<std::uint64_t>(kReadBufferBytes, end - at));
    crc = crc32(crc, reinterpret_cast<const Bytef*>(piece.data()), uInt(piece.size()));
    inflater.take(piece);
  }
  const std::string stored = read_text_at(file, end, 4);
  return stored.size() < 4 ? std::nullopt : std::optional(load_big_endian(stored.data()) == crc);
}

}  // namespace

PngSurvey survey_png(const InputFile& file) {
  // In a file that has its last chunk, one that passes the end has a wrong length and is not cut.
  const bool has_end = read_text_at(file, *file.size() - 8, 4) == "IEND";
  CountingInflater inflater;
  PngSurvey survey;
  bool begun = false, crcs_hold = true;
  for (std::uint64_t offset = kPngSignature.size(); inflater.is_going();) {
    const std::string start = read_text_at(file, offset, 8);
    const bool holds_pixels = start.size() == 8 && start.ends_with("IDAT");
    if (start.size() == 8 && !holds_pixels && begun) break;
    const std::uint64_t size = start.size() == 8 ? load_big_endian(start.data()) : 0;
    const std::optional<bool> holds = holds_pixels ? inflate_idat(file, offset, size, inflater) : true;
    if (start.size() < 8 || !holds) {
      survey.cut = crcs_hold && !has_end && inflater.is_going();
      if (survey.cut) survey.intact_bytes = inflater.count();
      break;
    }
    crcs_hold = crcs_hold && *holds;
    // Pixels that fail under true CRCs were wrong when they were written, and nothing tells from where on.
    if (crcs_hold) survey.intact_bytes = inflater.is_going() ? inflater.count() : 0;
    begun = holds_pixels;
    offset += size + 12;
  }
  return inflater.has_ended() ? PngSurvey{inflater.count(), true} : survey;
}

}  // namespace sigmill
