// sigmill-ffmpeg.so: decodes a sound track with libavcodec. That drops the encoder's delay where the file states it.
// The padding at the end of an MP4 is dropped here.
#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <utility>
#include <vector>

#include "demuxer.h"
#include "io/audio/media/module.h"

namespace sigmill::ffmpeg {
namespace {

template <class Stored>
void interleave(const AVFrame& frame, double zero, double scale, std::vector<double>& out) {
  const auto channels = static_cast<std::size_t>(frame.ch_layout.nb_channels);
  const bool planar = av_sample_fmt_is_planar(static_cast<AVSampleFormat>(frame.format)) != 0;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const Stored* stored =
        reinterpret_cast<const Stored*>(frame.extended_data[planar ? channel : 0]) + (planar ? 0 : channel);
    for (std::size_t at = channel; at < out.size(); at += channels, stored += planar ? 1 : channels)
      out[at] = (*stored - zero) * scale;
  }
}

class Decoder final : public MediaDecoder {
 public:
  explicit Decoder(MediaBytes bytes) : demuxer_(std::move(bytes)) {
    facts_.tracks = demuxer_.tracks();
    if (facts_.tracks == 0) return;
    open_codec();
    const AVDictionaryEntry* tag = nullptr;
    while ((tag = av_dict_get(demuxer_.tags(), "", tag, AV_DICT_IGNORE_SUFFIX)) != nullptr)
      facts_.tags[tag->key] = tag->value;
    // Only a decoded frame tells the truth: the high band of HE-AAC doubles the rate that its header states.
    ahead_ = demuxer_.next();
    if (ahead_ && !demuxer_.is_mp4()) skip_stated_delay(*ahead_);
    has_frame_ = receive();
    if (!has_frame_) throw std::runtime_error("its sound track is empty");
    facts_.rate = frame_->sample_rate;
    facts_.channels = frame_->ch_layout.nb_channels;
    if (facts_.rate <= 0 || frame_->ch_layout.nb_channels <= 0) fail_as_damaged(AVERROR_INVALIDDATA);
    if (frame_->ch_layout.order == AV_CHANNEL_ORDER_NATIVE) facts_.speakers = frame_->ch_layout.u.mask;
    if (packed_format() != AV_SAMPLE_FMT_FLT && packed_format() != AV_SAMPLE_FMT_DBL) {
      facts_.integer_bits = 8 * av_get_bytes_per_sample(packed_format());
      if (codec_->bits_per_raw_sample > 0) facts_.integer_bits = codec_->bits_per_raw_sample;
    }
  }

  const MediaFacts& facts() const override { return facts_; }

  std::span<const double> decode() override {
    if (!std::exchange(has_frame_, false) && !receive()) return {};
    if (frame_->sample_rate != facts_.rate || std::cmp_not_equal(frame_->ch_layout.nb_channels, facts_.channels))
      throw std::runtime_error("the sample rate or the channels change; split the file there");
    const std::int64_t frames = frames_to_keep();
    given_ += frames;
    samples_.resize(frames * facts_.channels);
    switch (packed_format()) {
      case AV_SAMPLE_FMT_U8: interleave<std::uint8_t>(*frame_, 128, 0x1p-7, samples_); break;
      case AV_SAMPLE_FMT_S16: interleave<std::int16_t>(*frame_, 0, 0x1p-15, samples_); break;
      case AV_SAMPLE_FMT_S32: interleave<std::int32_t>(*frame_, 0, 0x1p-31, samples_); break;
      case AV_SAMPLE_FMT_FLT: interleave<float>(*frame_, 0, 1, samples_); break;
      case AV_SAMPLE_FMT_DBL: interleave<double>(*frame_, 0, 1, samples_); break;
      default: throw std::runtime_error("its samples have 64-bit integers, which cannot be read; convert it to WAV");
    }
    return samples_;
  }

 private:
  AVSampleFormat packed_format() const { return av_get_packed_sample_fmt(static_cast<AVSampleFormat>(frame_->format)); }

  void open_codec() {
    const AVCodecParameters& parameters = *demuxer_.track().codecpar;
    const AVCodec* codec = avcodec_find_decoder(parameters.codec_id);
    if (codec == nullptr) {
      throw std::runtime_error(std::string("FFmpeg has no decoder for its sound (") +
                               avcodec_get_name(parameters.codec_id) + "); export it as WAV");
    }
    codec_.reset(allocated(avcodec_alloc_context3(codec)));
    if (const int status = avcodec_parameters_to_context(codec_.get(), &parameters); status < 0)
      fail_as_damaged(status);
    codec_->pkt_timebase = demuxer_.track().time_base;
    codec_->thread_count = 1;
    codec_->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
    if (const int status = avcodec_open2(codec_.get(), codec, nullptr); status < 0) fail_as_damaged(status);
  }

  /// Before version 6, FFmpeg heeds Matroska's CodecDelay only for Opus, whose decoder does it.
  void skip_stated_delay(AVPacket& first) const {
    const AVCodecParameters& parameters = *demuxer_.track().codecpar;
    if (parameters.codec_id == AV_CODEC_ID_OPUS || parameters.initial_padding <= 0 ||
        av_packet_get_side_data(&first, AV_PKT_DATA_SKIP_SAMPLES, nullptr) != nullptr) {
      return;
    }
    constexpr std::size_t kSkipBytes = 10;  // They start as zeros, and the first four count the frames.
    std::memcpy(allocated(av_packet_new_side_data(&first, AV_PKT_DATA_SKIP_SAMPLES, kSkipBytes)),
                &parameters.initial_padding, 4);
  }

  /// One packet is read ahead, so that the last is known as such.
  bool receive() {
    for (;;) {
      int status = avcodec_receive_frame(codec_.get(), frame_.get());
      if (status == AVERROR_EOF) return false;
      if (status == 0 && frame_->nb_samples > 0) return true;
      if (status == AVERROR(EAGAIN)) {
        const Packet packet = std::move(ahead_);
        if (packet) ahead_ = demuxer_.next();
        if (packet) last_duration_ = packet->duration;
        status = avcodec_send_packet(codec_.get(), packet.get());
      }
      if (status < 0) fail_as_damaged(status);
    }
  }

  std::int64_t in_frames(std::int64_t ticks) const {
    return av_rescale_q(ticks, demuxer_.track().time_base, {1, facts_.rate});
  }

  /// An MP4 may state its length in a tag of iTunes, in a short last packet, or in an edit, which is less exact.
  std::int64_t frames_to_keep() const {
    std::int64_t frames = frame_->nb_samples;
    if (!demuxer_.is_mp4()) return frames;
    if (const auto tag = facts_.tags.find("iTunSMPB"); tag != facts_.tags.end()) {
      constexpr std::uint64_t kMostPadding = 8192;  // Past that the tag is of another file, from which this was made.
      std::uint64_t length = 0;
      const auto whole = static_cast<std::uint64_t>(in_frames(demuxer_.track().duration));
      // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): 16 hexadecimal digits cannot overflow.
      if (std::sscanf(tag->second.c_str(), "%*x %*x %*x %16" SCNx64, &length) == 1 && length <= whole && length > 0 &&
          whole - length <= kMostPadding) {
        return std::min(frames, static_cast<std::int64_t>(length) - given_);
      }
    }
    if (ahead_ || given_ == 0) return frames;
    if (last_duration_ > 0) frames = std::min(frames, in_frames(last_duration_));
    const std::int64_t edited = in_frames(demuxer_.track().duration) - given_;
    const std::int64_t rounding = facts_.rate / 500;
    return edited > 0 && edited < frames - rounding ? edited : frames;
  }

  Demuxer demuxer_;
  Owned<AVCodecContext, avcodec_free_context> codec_;
  Owned<AVFrame, av_frame_free> frame_{allocated(av_frame_alloc())};
  Packet ahead_;
  MediaFacts facts_;
  bool has_frame_ = false;
  std::int64_t last_duration_ = 0;
  std::int64_t given_ = 0;
  std::vector<double> samples_;
};

}  // namespace
}  // namespace sigmill::ffmpeg

extern "C" const void* sigmill_start_ffmpeg() {
  using namespace sigmill;
  av_log_set_level(AV_LOG_QUIET);
  static const FfmpegModule module{[](MediaBytes bytes) -> std::unique_ptr<MediaDecoder> {
    return std::make_unique<ffmpeg::Decoder>(std::move(bytes));
  }};
  return &module;
}
