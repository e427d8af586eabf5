// Frames arrive one after another, and the file wants all of one band first. So frames are transposed into a tile,
// full tiles go to a scratch file, and at the end each band is gathered from all the tiles.
#include "io/npy/spectrogram_writer.h"

#include <algorithm>
#include <optional>

#include "io/data/text.h"
#include "io/npy/preamble.h"

namespace sigmill {
namespace {

/// Larger tiles make fewer and longer reads at the end.
constexpr std::size_t kSpectrogramTileBytes = std::size_t{16} << 20;

/// Frames that are transposed together, so that what is read of them stays in cache.
constexpr std::size_t kTransposedFrames = 32;

template <class T>
class SpectrogramWriter final : public Writer {
 public:
  SpectrogramWriter(OutputFile& file, const Layout& layout)
      : file_(file),
        bands_(layout.width),
        channels_(layout.channels),
        // Rows that are a power of two apart would share their places in the cache.
        tile_frames_(kSpectrogramTileBytes / (layout.row_samples() * sizeof(T)) | 1),
        tile_(tile_frames_ * layout.row_samples()) {}

  void begin(const Header& /*header*/) override {}
  void end() override {}

  void write(const Chunk& chunk) override {
    const auto& array = std::get<Array>(chunk);
    for (std::size_t done = 0; done < array.rows();) {
      if (filled_ == tile_frames_) spill();
      const std::size_t count = std::min({kTransposedFrames, array.rows() - done, tile_frames_ - filled_});
      visit_float(array.type(),
                  [&]<class From>() { this->transpose(&array.samples<From>()[done * array.row_samples()], count); });
      done += count;
    }
  }

  void finish() override {
    NpyPreamble preamble{.element_bytes = sizeof(T), .shape = {bands_, spilled_ * tile_frames_ + filled_}};
    if (channels_ > 1) preamble.shape.insert(preamble.shape.begin(), channels_);
    file_.write(spell_npy_preamble(preamble));

    Buffer<T> pending(tile_frames_ + kChunkBytes / sizeof(T));
    std::size_t used = 0;
    const auto room_for = [&](std::size_t count) {
      if (used + count > pending.size()) file_.write(std::as_bytes(pending.span().first(std::exchange(used, 0))));
      used += count;
      return pending.span().subspan(used - count, count);
    };
    for (std::size_t start = 0; start < tile_.size(); start += tile_frames_) {
      for (std::uint64_t tile = 0; tile < spilled_; ++tile)
        read_back(tile * tile_.size() + start, room_for(tile_frames_));
      std::copy_n(&tile_[start], filled_, room_for(filled_).begin());
    }
    file_.write(std::as_bytes(pending.span().first(used)));
  }

 private:
  template <class From>
  void transpose(const From* frames, std::size_t count) {
    const std::size_t stride = bands_ * channels_;
    for (std::size_t band = 0; band < bands_; ++band) {
      for (std::size_t channel = 0; channel < channels_; ++channel) {
        const From* from = frames + band * channels_ + channel;
        T* to = &tile_[(channel * bands_ + band) * tile_frames_ + filled_];
        for (std::size_t frame = 0; frame < count; ++frame) to[frame] = static_cast<T>(from[frame * stride]);
      }
    }
    filled_ += count;
  }

  void spill() {
    if (!scratch_) scratch_.emplace(make_scratch_file(), true);
    scratch_->write(std::as_bytes(tile_.span()));
    ++spilled_;
    filled_ = 0;
  }

  void read_back(std::uint64_t first, std::span<T> values) const {
    if (scratch_->read_at(first * sizeof(T), std::as_writable_bytes(values)) != values.size_bytes()) {
      fail("a scratch file was cut short; check the temporary folder");
    }
  }

  OutputFile& file_;
  std::size_t bands_;
  std::size_t channels_;
  std::size_t tile_frames_;
  Buffer<T> tile_;  // channels × bands × tile_frames_
  std::size_t filled_ = 0;
  std::uint64_t spilled_ = 0;
  std::optional<OutputFile> scratch_;
};

}  // namespace

std::unique_ptr<Writer> make_npy_spectrogram_writer(OutputFile& file, const Layout& layout,
                                                    const WriteOptions& options) {
  const Depth depth = options.depth.value_or(layout.depth);
  if (!is_float(depth)) fail("a spectrogram needs --depth f32 or f64");
  if (depth == Depth::f32) return std::make_unique<SpectrogramWriter<float>>(file, layout);
  return std::make_unique<SpectrogramWriter<double>>(file, layout);
}

}  // namespace sigmill
