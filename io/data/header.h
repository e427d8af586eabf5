// What is known about an item (a recording, a page, a file of sequences, a table) before any of its data.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "filters/core/sample_type.h"

namespace sigmill {

/// Signals, images, spectra and spectrograms are arrays. A spectrum is shaped like a signal, along frequency. A
/// spectrogram has a row for each frame and a column for each band.
enum class Kind { signal, image, spectrum, sequence, table, spectrogram };

constexpr bool is_array(Kind kind) { return kind != Kind::sequence && kind != Kind::table; }
std::string_view name_of(Kind kind);

/// How a file stores its samples, which is how they are written unless the user or the format says otherwise.
enum class Depth { u8, i8, u16, i16, i24, u32, i32, u64, i64, f32, f64 };

constexpr bool is_float(Depth depth) { return depth == Depth::f32 || depth == Depth::f64; }
constexpr bool is_signed(Depth depth) {
  return depth != Depth::u8 && depth != Depth::u16 && depth != Depth::u32 && depth != Depth::u64;
}
int bits_of(Depth depth);
std::string_view name_of(Depth depth);

/// The positions along the long axis. The step is a ratio so that both a rate and a bin width stay exact.
struct Axis {
  double origin = 0;
  double span = 1;  ///< `steps` rows cover `span` units: 48,000 frames cover 1 s.
  double steps = 1;
  std::string unit;  ///< "s", "Hz", or empty for plain indices and for cycles per sample.

  double at(std::int64_t row) const { return origin + static_cast<double>(row) * span / steps; }
  double rate() const { return steps / span; }
  bool operator==(const Axis&) const = default;
};

/// What an image's first channels mean. Further channels are alpha or extra ones.
enum class Colour { grey, rgb, cmyk };

enum class ColumnType { integer, real, text };

struct Column {
  std::string name;
  ColumnType type = ColumnType::text;
  bool operator==(const Column&) const = default;
};

struct Display;  // io/data/display.h

/// All that a stage's plan may depend on. Plans are cached by it.
struct Layout {
  Kind kind = Kind::signal;
  std::optional<std::int64_t> length;  ///< Frames, rows, bins or symbols, if known before the end.

  // Arrays: rows of width × channels interleaved samples. Only an image or a spectrogram is wider than 1.
  std::size_t width = 1;
  std::size_t channels = 1;
  SampleType type = SampleType::f32;  ///< In memory.
  Depth depth = Depth::f32;           ///< In the file.
  bool audio = false;                 ///< Full scale is ±1 whatever the depth. Everything else keeps its own scale.
  bool computed = false;              ///< Arithmetic made the values, so they may lie between the depth's levels.
  bool wants_float = false;  ///< They may lie outside its range too, so they are written as floats where that can be.
  Axis axis;
  Colour colour = Colour::grey;
  std::optional<std::size_t> alpha;        ///< The channel that is alpha.
  bool premultiplied = false;              ///< Colour is already weighted by alpha.
  std::vector<std::string> channel_names;  ///< One for each channel, or empty.
  std::shared_ptr<const Display> display;  ///< What the values mean, for plots. It may be null.

  std::vector<Column> columns;  ///< Tables.

  std::size_t row_samples() const { return width * channels; }
  std::size_t row_bytes() const { return is_array(kind) ? row_samples() * size_of(type) : 1; }
  bool operator==(const Layout&) const = default;
};

/// For people: "signal, 48000 Hz, 2 channels, i16, 96000 frames".
std::string describe(const Layout& layout);

/// Columns without names go by their numbers, from 1. That tells them from a sound, whose channels have no names.
void number_channels(Layout& layout);

/// Whether its channels have names other than those numbers.
bool has_channel_names(const Layout& layout);

/// The depth to write where a format holds any.
constexpr Depth preferred_depth(const Layout& layout) {
  return !layout.wants_float ? layout.depth : layout.type == SampleType::f64 ? Depth::f64 : Depth::f32;
}

/// Throws Error, starting with `name`, unless a frame has the kind, size, channels and depth of the first.
void expect_same_shape(const std::string& name, const Layout& frame, const Layout& first);

struct AudioMetadata;  // io/audio/metadata.h
struct SeriesText;     // io/series/series.h
struct ImageMetadata;  // io/image/metadata.h

/// A layout, and what passes from reader to writer unseen by the stages.
struct Header {
  Layout layout;
  std::int64_t page = 0;           ///< This item's place in its file, from 0.
  std::int64_t pages = 1;          ///< The items in the file.
  std::string format;              ///< The format that was read, as io/formats names it.
  std::uint64_t reader_bytes = 0;  ///< What the reader must hold beyond a chunk, for data that does not stream.
  std::shared_ptr<const AudioMetadata> audio;
  std::shared_ptr<const ImageMetadata> image;
  std::shared_ptr<SeriesText> series;  ///< A text file's dialect, and its cells that bypass the stages.
};

// Past these, an input is refused.
inline constexpr std::int64_t kMaxImageSide = (std::int64_t{1} << 31) - 1;
inline constexpr std::int64_t kMaxPages = 1 << 20;
inline constexpr std::size_t kMaxChannels = 1024;
inline constexpr std::size_t kMaxLineBytes = std::size_t{64} << 20;

}  // namespace sigmill
