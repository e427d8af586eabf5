#include <algorithm>

#include "io/audio/media/framing.h"
#include "io/audio/media/media.h"
#include "io/audio/media/module.h"
#include "io/audio/metadata.h"
#include "io/data/characters.h"
#include "io/data/damage.h"
#include "io/data/plugin.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

const FfmpegModule& ffmpeg_module() {
  constexpr std::size_t kResidentBytes = 36 << 20;  // Debian's FFmpeg 5.1 loads every codec's library.
  static const void* const module = load_plugin("sigmill-ffmpeg.so", "sigmill_start_ffmpeg",
                                                "the sound of MP4, Matroska and AAC files", kResidentBytes);
  return *static_cast<const FfmpegModule*>(module);
}

std::shared_ptr<const AudioMetadata> media_metadata(const MediaFacts& facts) {
  constexpr std::pair<std::string_view, AudioTag> kNames[] = {
      {"title", AudioTag::title}, {"copyright", AudioTag::copyright}, {"artist", AudioTag::artist},
      {"date", AudioTag::date},   {"comment", AudioTag::comment},     {"album", AudioTag::album},
      {"track", AudioTag::track}, {"genre", AudioTag::genre}};
  constexpr std::uint64_t kWavSpeakers = 1 << 18;
  AudioMetadata metadata;
  for (const auto& [key, text] : facts.tags) {
    const auto* known = std::ranges::find(kNames, lower_case(key), &std::pair<std::string_view, AudioTag>::first);
    if (known != std::end(kNames) && !text.empty()) metadata.tags[known->second] = as_utf8(text);
  }
  if (facts.channels > 2 && facts.speakers < kWavSpeakers)
    metadata.speakers = static_cast<std::uint32_t>(facts.speakers);
  return std::make_shared<const AudioMetadata>(std::move(metadata));
}

class MediaReader final : public Reader {
 public:
  MediaReader(InputFile file, const ReadOptions& options) : file_(std::move(file)) {
    constexpr const char* kDemuxers[] = {"mov", "matroska", "aac"};
    constexpr const char* kNames[] = {"mp4", "matroska", "aac"};
    const MediaContainer container = media_container_of(file_).value();
    file_.make_seekable();
    const MediaFault found = find_media_fault(file_, container);
    fault_ = found.message;
    const std::uint64_t size = std::min(*file_.size(), found.sound_bytes);
    const FfmpegModule& module = ffmpeg_module();
    try {
      decoder_ =
          module.open({kDemuxers[static_cast<int>(container)], size,
                       [this](std::uint64_t at, std::span<std::byte> bytes) { return file_.read_at(at, bytes); }});
    } catch (const std::runtime_error& error) {
      throw Damage(fault_.empty() ? error.what() : fault_);
    }
    const MediaFacts& facts = decoder_->facts();
    if (facts.tracks == 0 && !fault_.empty()) throw Damage(fault_);
    if (facts.tracks == 0)
      throw NoSoundTrack("it has no sound track; 'ffmpeg -i FILE %04d.png' takes out a video's frames");
    if (facts.tracks > 1)
      options.notify(fmt::format("of its {} sound tracks, only the one that plays by default is read", facts.tracks));
    if (facts.channels > kMaxChannels) fail("it has {} channels, and the limit is {}", facts.channels, kMaxChannels);
    // How much is intact shows only by decoding, which is worth the time only for --salvage.
    if (!fault_.empty() && options.salvage != Salvage::wanted) throw Damage(fault_, first_rows(1));
    Layout& layout = header_.layout;
    const int bits = facts.integer_bits;
    layout.channels = facts.channels;
    layout.depth = bits == 0 ? Depth::f32 : bits <= 16 ? Depth::i16 : bits <= 24 ? Depth::i24 : Depth::i32;
    layout.type = bits <= 16 ? SampleType::f32 : SampleType::f64;
    layout.audio = true;
    layout.axis = {.steps = static_cast<double>(facts.rate), .unit = "s"};
    if (options.intact) layout.length = options.intact->rows;
    header_.format = kNames[static_cast<int>(container)];  // None can be written, so outputs are WAV by default.
    header_.audio = media_metadata(facts);
    layout.speakers = header_.audio->speakers;
  }

  std::optional<Header> next_item() override {
    return std::exchange(begun_, true) ? std::nullopt : std::optional(header_);
  }

  std::optional<Chunk> read() override {
    const Layout& layout = header_.layout;
    auto wanted = static_cast<std::int64_t>(divide_up(kChunkBytes, layout.row_bytes()));
    if (layout.length) wanted = std::min(wanted, *layout.length - frames_);
    Array rows(layout.type, wanted, 1, layout.channels);
    visit_float(layout.type, [&]<class T>() { rows.shrink(fill(rows.samples<T>()) / layout.channels); });
    if (rows.rows() == 0) return std::nullopt;
    return rows;
  }

 private:
  template <class T>
  std::size_t fill(std::span<T> samples) {
    std::size_t done = 0;
    while (done < samples.size()) {
      if (decoded_.empty()) decode();
      if (decoded_.empty()) break;
      const std::size_t count = std::min(decoded_.size(), samples.size() - done);
      std::ranges::transform(decoded_.first(count), &samples[done], [](double value) { return static_cast<T>(value); });
      decoded_ = decoded_.subspan(count);
      done += count;
      frames_ += static_cast<std::int64_t>(count / header_.layout.channels);
    }
    return done;
  }

  void decode() {
    try {
      decoded_ = decoder_->decode();
    } catch (const std::runtime_error& error) {
      throw Damage(fault_.empty() ? fmt::format("frame {}: {}", frames_, error.what()) : fault_, first_rows(frames_));
    }
    if (decoded_.empty() && !fault_.empty()) throw Damage(fault_, first_rows(frames_));
  }

  InputFile file_;
  std::string fault_;  // What the walk over the framing found.
  std::unique_ptr<MediaDecoder> decoder_;
  Header header_;
  std::span<const double> decoded_;
  std::int64_t frames_ = 0;
  bool begun_ = false;
};

}  // namespace

bool is_media(InputFile& file) { return media_container_of(file).has_value(); }

std::unique_ptr<Reader> open_media(InputFile file, const ReadOptions& options) {
  auto reader = std::make_unique<MediaReader>(std::move(file), options);
  if (options.rate) options.notify("--rate is ignored, as audio has a sample rate of its own");
  return reader;
}

}  // namespace sigmill
