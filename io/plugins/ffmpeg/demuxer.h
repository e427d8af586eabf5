// The packets of one sound track, from bytes alone: FFmpeg gets one demuxer, no name, no protocol and no way to open
// more.
#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

#include <algorithm>
#include <exception>
#include <stdexcept>

#include "io/audio/media/module.h"

namespace sigmill::ffmpeg {

template <class T, void (*kFree)(T**)>
struct Free {
  void operator()(T* pointer) const { kFree(&pointer); }
};
template <class T, void (*kFree)(T**)>
using Owned = std::unique_ptr<T, Free<T, kFree>>;
using Packet = Owned<AVPacket, av_packet_free>;

template <class T>
T* allocated(T* pointer) {
  if (pointer == nullptr) throw std::bad_alloc();
  return pointer;
}

[[noreturn]] inline void fail_as_damaged(int code) {
  if (code == AVERROR(ENOMEM)) throw std::bad_alloc();
  char text[AV_ERROR_MAX_STRING_SIZE];
  av_strerror(code, text, sizeof text);
  throw std::runtime_error(std::string("the file is damaged (") + text + "); copy it again");
}

inline void free_with_buffer(AVIOContext** context) {
  av_free((*context)->buffer);
  avio_context_free(context);
}

class Demuxer {
 public:
  explicit Demuxer(MediaBytes bytes) : bytes_(std::move(bytes)) {
    constexpr int kBufferBytes = 64 << 10;
    io_.reset(allocated(avio_alloc_context(static_cast<unsigned char*>(allocated(av_malloc(kBufferBytes))),
                                           kBufferBytes, 0, this, read, nullptr, seek)));
    AVFormatContext* format = allocated(avformat_alloc_context());
    format->pb = io_.get();
    format->format_whitelist = av_strdup(bytes_.demuxer);
    format->protocol_whitelist = av_strdup("none");
    format->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) { return AVERROR(EPERM); };
    const int status = avformat_open_input(&format, "", av_find_input_format(bytes_.demuxer), nullptr);
    format_.reset(format);
    check(status);
    for (AVStream* stream : std::span(format->streams, format->nb_streams)) {
      stream->discard = AVDISCARD_ALL;
      if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO) continue;
      ++tracks_;
      if (track_ == nullptr || (stream->disposition & ~track_->disposition & AV_DISPOSITION_DEFAULT) != 0)
        track_ = stream;
    }
    if (track_ != nullptr) track_->discard = AVDISCARD_DEFAULT;
  }
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  int tracks() const { return tracks_; }
  const AVStream& track() const { return *track_; }
  const AVDictionary* tags() const { return format_->metadata; }
  bool is_mp4() const { return std::string_view(bytes_.demuxer) == "mov"; }

  /// Null at the end.
  Packet next() {
    Packet packet(allocated(av_packet_alloc()));
    for (;; av_packet_unref(packet.get())) {
      const int status = av_read_frame(format_.get(), packet.get());
      if (status == AVERROR_EOF && !fault_) return nullptr;
      check(status);
      if (packet->stream_index != track_->index || packet->size == 0) continue;
      if ((packet->flags & AV_PKT_FLAG_CORRUPT) != 0) fail_as_damaged(AVERROR_INVALIDDATA);
      return packet;
    }
  }

 private:
  void check(int status) const {
    if (fault_) std::rethrow_exception(fault_);
    if (status < 0) fail_as_damaged(status);
  }

  static int read(void* opaque, std::uint8_t* buffer, int size) {
    Demuxer& self = *static_cast<Demuxer*>(opaque);
    if (self.offset_ >= self.bytes_.size) return AVERROR_EOF;
    const std::size_t wanted = std::min<std::uint64_t>(size, self.bytes_.size - self.offset_);
    try {
      const std::size_t count = self.bytes_.read(self.offset_, std::as_writable_bytes(std::span(buffer, wanted)));
      self.offset_ += count;
      return count > 0 ? static_cast<int>(count) : AVERROR_EOF;
    } catch (...) {
      self.fault_ = std::current_exception();
      return AVERROR(EIO);
    }
  }

  static std::int64_t seek(void* opaque, std::int64_t offset, int whence) {
    Demuxer& self = *static_cast<Demuxer*>(opaque);
    if ((whence & AVSEEK_SIZE) != 0) return static_cast<std::int64_t>(self.bytes_.size);
    if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0) return AVERROR(EINVAL);
    self.offset_ = offset;
    return offset;
  }

  MediaBytes bytes_;
  std::uint64_t offset_ = 0;
  std::exception_ptr fault_;  // It cannot pass through FFmpeg's C.
  Owned<AVIOContext, free_with_buffer> io_;
  Owned<AVFormatContext, avformat_close_input> format_;
  AVStream* track_ = nullptr;
  int tracks_ = 0;
};

}  // namespace sigmill::ffmpeg
