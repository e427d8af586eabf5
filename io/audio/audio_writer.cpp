// Decides how a signal is stored as audio, and rounds its samples. libsndfile's own rounding changes half of all 16-bit
// values in a round trip and wraps loud ones, so encoders only ever see values that fit.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "filters/core/convert.h"
#include "io/audio/encoder.h"
#include "io/audio/speakers.h"
#include "io/audio/wav_marks.h"
#include "io/data/clipping.h"
#include "io/data/dither.h"
#include "io/data/level_rounder.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr bool is_lossy(AudioFormat format) { return is_ogg(format) || format == AudioFormat::mp3; }

Depth signed_depth(Depth depth) {
  if (is_float(depth)) return depth;
  const int bits = bits_of(depth);
  return bits == 8 ? Depth::i8 : bits == 16 ? Depth::i16 : bits == 24 ? Depth::i24 : Depth::i32;
}

Depth choose_audio_depth(AudioFormat format, const Layout& layout, const WriteOptions& options) {
  if (is_lossy(format)) {
    if (options.depth)
      options.notify(fmt::format("--depth is ignored, as {} has none; see --quality", name_of(format)));
    return Depth::i24;  // Finer than any of them keeps, and rounding rids them of NaN and huge values.
  }
  if (options.quality) options.notify(fmt::format("--quality is ignored, as {} is lossless", name_of(format)));
  const Depth depth =
      signed_depth(options.depth.value_or(format == AudioFormat::flac ? layout.depth : preferred_depth(layout)));
  if (format != AudioFormat::flac || bits_of(depth) <= 24) return depth;
  if (options.depth) fail("FLAC holds 8, 16 or 24 bits; choose one of them with --depth, or write WAV");
  options.notify(fmt::format("FLAC cannot hold {} samples, so they are rounded to 24 bits", name_of(layout.depth)));
  return Depth::i24;
}

int choose_rate(AudioFormat format, const Axis& axis) {
  if (axis.unit != "s") fail("audio needs a sample rate, and this signal has none; give --rate, or write .npy");
  const double rate = std::round(axis.rate());
  if (!(rate >= 1 && rate <= std::numeric_limits<int>::max() && std::abs(axis.rate() - rate) < 1e-6)) {
    fail("audio needs a whole number of frames a second, and this signal has {}; write .npy", axis.rate());
  }
  std::vector<int> rates;
  if (format == AudioFormat::opus) rates = {8000, 12000, 16000, 24000, 48000};
  if (format == AudioFormat::mp3) rates = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000};
  if (!rates.empty() && std::ranges::count(rates, rate) == 0) {
    fail("{} cannot hold {} Hz, only {}; write Ogg or FLAC", name_of(format), rate, fmt::join(rates, ", "));
  }
  return static_cast<int>(rate);
}

void check_channels(AudioFormat format, std::size_t channels) {
  std::size_t limit = is_ogg(format) ? 255 : kMaxChannels;
  if (format == AudioFormat::flac) limit = 8;
  if (format == AudioFormat::mp3) limit = 2;
  if (channels > limit)
    fail("{} holds at most {} channels, and these are {}; write WAV", name_of(format), limit, channels);
}

/// B-format is told by its number of channels, so it outlasts only a choice of W, X and Y, with or without Z.
void follow_channels(AudioMetadata& metadata, std::span<const std::size_t> channels) {
  metadata.speakers = mask_of_picked(metadata.speakers, channels);
  constexpr std::size_t kFirstOrder[] = {0, 1, 2, 3};
  metadata.ambisonic = metadata.ambisonic && (channels.size() == 3 || channels.size() == 4) &&
                       std::ranges::equal(channels, std::span(kFirstOrder).first(channels.size()));
}

/// The largest finite magnitude if it is above 1, and else 0. The first loop is one that compilers vectorise.
template <class T>
double peak_past_full_scale(std::span<const T> values) {
  unsigned any = 0;
  for (const T value : values) any |= static_cast<unsigned>(std::abs(value) > 1);
  T peak = 0;
  for (const T value : values.first(any != 0 ? values.size() : 0)) {
    if (std::abs(value) > 1 && std::isfinite(value)) peak = std::max(peak, std::abs(value));
  }
  return peak;
}

class AudioWriter final : public Writer {
 public:
  AudioWriter(AudioFormat format, OutputFile& file, WriteOptions options)
      : format_(format), file_(file), options_(std::move(options)) {}

  void begin(const Header& header) override {
    const Layout& layout = header.layout;
    if (layout.kind != Kind::signal || is_complex(layout.type)) {
      fail("this {}{} cannot be written as audio; choose another format", is_complex(layout.type) ? "complex " : "",
           name_of(layout.kind));
    }
    if (encoder_) fail("an audio file holds one signal; put {{page}} in the output's name");
    check_channels(format_, layout.channels);
    Encoding encoding{.format = format_,
                      .rate = choose_rate(format_, layout.axis),
                      .channels = layout.channels,
                      .depth = choose_audio_depth(format_, layout, options_),
                      .frames = layout.length,
                      .quality = is_lossy(format_) ? options_.quality : std::nullopt};
    if (header.audio) encoding.metadata = *header.audio;
    if (layout.stored_channels) follow_channels(encoding.metadata, *layout.stored_channels);
    if (std::cmp_not_equal(std::popcount(encoding.metadata.speakers), layout.channels)) encoding.metadata.speakers = 0;
    fit_marks(encoding, layout);
    // Past a few kilobytes, libsndfile writes headers for these that no program can read.
    constexpr std::size_t kLongestTagBytes = 4000;
    const auto too_long = [](const auto& tag) { return tag.second.size() > kLongestTagBytes; };
    if ((format_ == AudioFormat::aiff || format_ == AudioFormat::opus) &&
        std::erase_if(encoding.metadata.tags, too_long) > 0) {
      options_.notify(
          fmt::format("tags of over {} bytes were left out; WAV or FLAC would keep them", kLongestTagBytes));
    }
    depth_ = encoding.depth;
    is_audio_ = layout.audio;
    if (!layout.audio && !is_float(layout.depth)) {
      // The levels of an integer array span its type, as they would in a WAV of that depth.
      full_scale_ = std::ldexp(1.0, bits_of(signed_depth(layout.depth)) - 1);
      silence_ = is_signed(layout.depth) ? 0 : full_scale_;
    }
    only_rounds_ = depth_ == Depth::i16 && !dithers() && full_scale_ == 1 && !is_integer(layout.type);
    encoder_ = format_ == AudioFormat::wav ? make_wav_encoder(file_, encoding) : make_library_encoder(file_, encoding);
  }

  void write(const Chunk& chunk) override {
    const auto& array = std::get<Array>(chunk);
    if (array.type() == SampleType::i16 && only_rounds_) return encoder_->write(array.bytes());
    if (!dithers() && full_scale_ == 1 && !is_integer(array.type())) {
      return visit_float(array.type(), [&]<class T>() { encode(array.samples<T>()); });
    }
    Buffer<double> values(array.rows() * array.channels());
    visit_real(array.type(), [&]<class T>() { convert_samples(array.samples<T>(), values.span()); });
    for (double& value : values) value = (value - silence_) / full_scale_;
    if (dithers()) {
      const double levels = std::ldexp(1.0, bits_of(depth_) - 1);
      for (double& value : values) value *= levels;
      add_dither(values, std::exchange(dithered_, dithered_ + values.size()), -levels, levels - 1);
      for (double& value : values) value /= levels;
    }
    encode<double>(values.span());
  }

  Rounder rounder() override { return only_rounds_ ? rounder_.to<std::int16_t>(0x1p15) : Rounder(); }

  void end() override {}

  void finish() override {
    if (!encoder_) fail("there is no signal to write");
    const double levels = std::ldexp(1.0, bits_of(depth_) - 1);
    clipping_ += rounder_.take_clipping();
    report_clipping(clipping_, -levels, levels - 1, options_);
    if (peak_ > 0) {
      options_.notify(fmt::format(
          "it peaks {:.2f} dB above full scale, which floats keep but players clip; normalize would avoid it",
          std::ceil(2000 * std::log10(peak_)) / 100));
    }
    encoder_->finish();
  }

 private:
  bool dithers() const { return options_.dither && !is_float(depth_) && !is_lossy(format_); }

  void fit_marks(Encoding& encoding, const Layout& layout) const {
    std::vector<WavChunk>& marks = encoding.metadata.marks;
    if (const int rate = encoding.metadata.marks_rate; rate > 0 && rate != encoding.rate)
      marks = rescale_wav_marks(std::move(marks), rate, encoding.rate);
    marks = move_wav_marks(std::move(marks), std::llround(layout.axis.origin * encoding.rate), layout.length);
    if (layout.computed) forget_loudness(marks);
    const auto has_cues = [](const WavChunk& chunk) { return chunk.id == "cue " && chunk.content.size() > 4; };
    if (format_ == AudioFormat::wav || std::ranges::none_of(marks, has_cues)) return;
    options_.notify(fmt::format("{} is written without the cue points; WAV would keep them", name_of(format_)));
  }

  template <class T>
  void encode(std::span<const T> values) {
    if (is_float(depth_) && is_audio_) peak_ = std::max(peak_, peak_past_full_scale(values));
    if (is_float(depth_) && carrier_bytes(depth_) == sizeof(T)) return encoder_->write(std::as_bytes(values));
    const std::size_t bytes = values.size() * carrier_bytes(depth_);
    if (carried_.size() < bytes) carried_ = Buffer<std::byte>(bytes);
    const auto scale = static_cast<T>(std::ldexp(1.0, bits_of(depth_) - 1));
    if (is_float(depth_)) {
      convert_samples(values, carried_as<std::conditional_t<sizeof(T) == 4, double, float>>(values.size()));
    } else if (depth_ == Depth::i16) {
      clipping_ += round_samples(values, carried_as<std::int16_t>(values.size()), scale);
    } else {
      const std::int32_t high = std::numeric_limits<std::int32_t>::max() >> (32 - bits_of(depth_));
      clipping_ += round_samples(values, carried_as<std::int32_t>(values.size()), scale, -high - 1, high);
    }
    encoder_->write(carried_.span().first(bytes));
  }

  template <class T>
  std::span<T> carried_as(std::size_t count) {
    return {reinterpret_cast<T*>(carried_.data()), count};
  }

  AudioFormat format_;
  OutputFile& file_;
  WriteOptions options_;
  Depth depth_ = Depth::i16;
  double full_scale_ = 1;
  double silence_ = 0;
  Buffer<std::byte> carried_;
  std::uint64_t dithered_ = 0;
  Clipping clipping_;
  bool only_rounds_ = false;
  bool is_audio_ = false;
  double peak_ = 0;
  LevelRounder rounder_;
  std::unique_ptr<Encoder> encoder_;
};

}  // namespace

std::unique_ptr<Writer> make_audio_writer(AudioFormat format, OutputFile& file, const WriteOptions& options) {
  return std::make_unique<AudioWriter>(format, file, options);
}

}  // namespace sigmill
