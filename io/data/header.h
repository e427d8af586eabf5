// What is known about an item (a recording, a page, a file of sequences, a table) before any of its data.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "filters/core/sample_type.h"
#include "io/data/axes.h"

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

/// What an image's first channels mean. Further channels are alpha or extra ones.
enum class Colour { grey, rgb, cmyk };

enum class ColumnType { integer, real, text };

struct Column {
  std::string name;
  ColumnType type = ColumnType::text;
  bool operator==(const Column&) const = default;
};

struct Display;  // io/data/display.h
struct Places;   // io/data/places.h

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
  /// What the stages make of a constant 1, and so of the offset in a file's calibration. Nothing once the values have
  /// left the file's unit.
  std::optional<double> offset_gain = 1;
  Axis axis;                ///< The long one: t, y, frequency or position.
  Axis across;              ///< An image's x.
  bool reciprocal = false;  ///< An image's rows and columns are frequencies, and lie nowhere in space.
  int orientation = 1;      ///< As in EXIF: how the stored rows are turned to be seen.
  PageAxes page_axes;       ///< What the items of its file run along. Their sizes multiply to Header::pages.
  bool flat_pages = false;  ///< Nothing has asked for those axes by name, so a .npy has one axis for all pages.
  bool rows_moved = false;  ///< They are no longer those of the file, one for one.
  Colour colour = Colour::grey;
  std::optional<std::size_t> alpha;        ///< The channel that is alpha.
  bool premultiplied = false;              ///< Colour is already weighted by alpha.
  std::vector<std::string> channel_names;  ///< One for each channel, or empty.
  /// Once a stage has picked channels: each one's index in the file. It is empty once they have been mixed.
  std::optional<std::vector<std::size_t>> stored_channels;
  std::uint32_t speakers = 0;              ///< WAV's mask for the channels in the file, or 0.
  std::shared_ptr<const Display> display;  ///< What the values mean, for plots. It may be null.
  std::shared_ptr<const Places> places;    ///< The coordinates of the rows of a series or a track. It may be null.

  std::vector<Column> columns;  ///< Tables.

  std::size_t row_samples() const { return width * channels; }
  std::size_t row_bytes() const { return is_array(kind) ? row_samples() * size_of(type) : 1; }
  void apply_gain(double factor) { offset_gain = offset_gain ? std::optional(*offset_gain * factor) : std::nullopt; }
  bool operator==(const Layout&) const = default;
};

/// One of all the axes of an item and its file.
struct NamedAxis {
  AxisName name;
  std::optional<std::int64_t> size;
  std::optional<Axis> scale;  ///< Nothing for channels, and for places at unequal distances.
};

/// The slowest first: those of the pages, the long one, that across, and channels if there are several.
std::vector<NamedAxis> axes_of(const Layout& layout);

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

/// The rows of a series that have one label in a column, or a track's record. Each is an item, but no page.
struct Group {
  std::string column;
  std::string label;
  std::int64_t index = 0;
  std::int64_t count = 1;  ///< In the file.

  bool is_last() const { return index + 1 == count; }
};

/// A layout, and what passes from reader to writer unseen by the stages.
struct Header {
  Layout layout;
  std::int64_t page = 0;   ///< This item's place in its file, from 0.
  std::int64_t pages = 1;  ///< The items in the file.
  /// The page of its file that a stage picked, or -1 if it was made of several. Nothing means `page`.
  std::optional<std::int64_t> stored_page;
  std::optional<Group> group;
  std::int64_t file = 0;  ///< Where many files are read as one input: this one's place among them.
  std::int64_t files = 1;
  std::string file_name;  ///< For messages; empty unless there are many.
  std::string format;     ///< The format that was read, as io/formats names it.
  /// The axes in the shape of a .npy, as letters from tzcyx, with p for plain pages. Empty for other formats.
  std::string npy_axes;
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
