#include "io/formats/formats.h"

#include <algorithm>

#include "io/audio/audio.h"
#include "io/audio/media/media.h"
#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/fits/fits.h"
#include "io/formats/foreign.h"
#include "io/formats/packed_series.h"
#include "io/formats/salvage.h"
#include "io/image/image.h"
#include "io/image/upright.h"
#include "io/npy/npy.h"
#include "io/other_images/other_images.h"
#include "io/plot/plot.h"
#include "io/sequence/compressions.h"
#include "io/sequence/record_writer.h"
#include "io/sequence/sequence.h"
#include "io/sequence/source.h"
#include "io/series/series.h"
#include "io/table/table.h"
#include "io/workbook/workbook.h"

namespace sigmill {
namespace {

template <AudioFormat kFormat>
Format audio_format(const std::vector<std::string_view>& extensions) {
  return {
      .name = name_of(kFormat),
      .extensions = extensions,
      .holds = {Kind::signal},
      .needs_seeking = needs_seeking(kFormat),
      .depths = kFormat == AudioFormat::flac ? std::vector{Depth::u8, Depth::u16, Depth::i24} : std::vector<Depth>(),
      .make_writer = [](OutputFile& file, const WriteOptions& options) {
        return as_one_array(make_audio_writer(kFormat, file, options), options);
      }};
}

template <OtherImage kFormat>
Format other_image_format(const std::vector<std::string_view>& extensions, const std::vector<Depth>& depths) {
  return {.name = extensions.front(),
          .extensions = extensions,
          .holds = {Kind::image},
          .depths = depths,
          .make_writer = [](OutputFile& file, const WriteOptions& options) {
            std::unique_ptr<Writer> writer = make_other_image_writer(kFormat, file, options);
            if (kFormat == OtherImage::bmp || kFormat == OtherImage::webp)
              writer = turning_fits_upright(std::move(writer));
            return writer;
          }};
}

template <TableStyle kStyle>
Format table_format(const std::vector<std::string_view>& extensions) {
  return {.name = name_of(kStyle),
          .extensions = extensions,
          .holds = is_feature_style(kStyle) ? std::vector{Kind::table}
                                            : std::vector{Kind::table, Kind::spectrum, Kind::signal},
          .pages = true,
          .make_writer = [](OutputFile& file, const WriteOptions& options) {
            return with_place_columns(make_table_writer(name_of(kStyle), file, options), options);
          }};
}

/// Text in columns: a series keeps its dialect and its other cells.
template <const std::string_view& kName>
Format series_format(const std::vector<std::string_view>& extensions) {
  Format format = table_format<TableStyle::tsv>(extensions);
  format.name = kName;
  if (kName == "bedgraph") format.holds = {Kind::table, Kind::signal};
  format.make_writer = [](OutputFile& file, const WriteOptions& options) {
    return make_series_writer(kName, file, options);
  };
  return format;
}

template <const std::string_view& kName>
Format record_format(const std::vector<std::string_view>& extensions) {
  return {.name = kName,
          .extensions = extensions,
          .holds = {Kind::sequence},
          .make_writer = [](OutputFile& file, const WriteOptions&) {
            return make_record_writer(kName, [&file](std::string_view) -> OutputFile& { return file; });
          }};
}

constexpr std::string_view kFasta = "fasta";
constexpr std::string_view kFastq = "fastq";
constexpr std::string_view kTsv = "tsv";
constexpr std::string_view kCsv = "csv";
constexpr std::string_view kTxt = "txt";
constexpr std::string_view kBedGraph = "bedgraph";

std::unique_ptr<Writer> make_upright_npy_writer(OutputFile& file, const WriteOptions& options) {
  return as_one_array(turning_upright(make_npy_writer(file, options), options.notify), options);
}

template <auto kMakeWriter>
std::unique_ptr<Writer> make_picture_writer(OutputFile& file, const WriteOptions& options) {
  return turning_fits_upright(kMakeWriter(file, options));
}

bool is_fits(InputFile& file) { return peek_text(file, kFitsMark.size()) == kFitsMark; }

std::unique_ptr<Reader> open_packed_or_plain_fits(InputFile file, const ReadOptions& options) {
  return open_fits(compression_name_of(file).empty() ? std::move(file) : unpacked_text(std::move(file), options),
                   options);
}

/// A reader that knows its files by their first bytes.
struct Detector {
  std::string_view holds;  ///< For messages.
  std::vector<ReadAs> fits;
  bool (*knows)(InputFile&);
  std::unique_ptr<Reader> (*open)(InputFile, const ReadOptions&);
};

/// `holds` is what the input is, for an input that is no series.
void mention_unused_columns(std::string_view holds, const ReadOptions& options) {
  const SeriesOptions& series = options.series;
  const std::pair<std::string_view, bool> others[] = {
      {"time-column", !series.time_column.empty()}, {"time-unit", !series.time_unit.empty()},
      {"date-order", !series.date_order.empty()},   {"group", !series.group.empty()},
      {"missing", !series.missing.empty()},         {"sheet", !series.sheet.empty()},
      {"delimiter", !options.delimiter.empty()},    {"decimal", !options.decimal.empty()},
      {"header", !options.header.empty()}};
  for (const auto& [name, given] : others) {
    if (given) options.notify(fmt::format("--{} is ignored, as it holds {} and no series", name, holds));
  }
  if (options.columns.empty()) return;
  options.notify(
      fmt::format("--columns is ignored, as it holds {} and no series; the stage select picks channels", holds));
}

void mention_unused_region(std::string_view holds, const ReadOptions& options) {
  if (!options.region.empty())
    options.notify(fmt::format("--region is ignored, as it holds {} and no sequence or track", holds));
}

/// `takes_axes` is for TIFF and FITS, the only formats beside .npy whose pages may be anything.
void mention_unused_axes(std::string_view holds, bool takes_axes, const ReadOptions& options) {
  if (!takes_axes && !options.axes.empty()) {
    options.notify(fmt::format("--axes is ignored, as it holds {}, whose axes are known", holds));
  }
  if (options.alpha) options.notify(fmt::format("--alpha is ignored, as it holds {} and is no .npy", holds));
}

/// Some marks of audio also open a video, or a MATLAB file of other data. Only the attempt tells.
std::unique_ptr<Reader> open_audio_or_name_it(InputFile file, const ReadOptions& options) {
  constexpr std::size_t kMarkBytes = 40;
  const std::string head(file.peek(kMarkBytes));
  try {
    return open_audio(std::move(file), options);
  } catch (const Error&) {
    if (const ForeignFormat* foreign = foreign_format_of(head)) refuse_foreign(*foreign);
    throw;
  }
}

/// A folder's silent videos are skipped, as any other file that is of no use.
std::unique_ptr<Reader> open_media_with_sound(InputFile file, const ReadOptions& options) try {
  return open_media(std::move(file), options);
} catch (const NoSoundTrack& refusal) {
  throw UnknownFormat(refusal.what(), "silent video");
}

/// Text has the weakest marks, so sequences come last.
const std::vector<Detector>& detectors() {
  static const std::vector<Detector> kDetectors = {
      {"an array", {ReadAs::signal, ReadAs::image, ReadAs::pages}, is_npy, open_npy},
      {"a PNG image", {ReadAs::image, ReadAs::pages}, is_png, open_png},
      {"a JPEG image", {ReadAs::image, ReadAs::pages}, is_jpeg, open_jpeg},
      {"a TIFF image", {ReadAs::image, ReadAs::pages}, is_tiff, open_tiff},
      {"an image", {ReadAs::image, ReadAs::pages}, is_other_image, open_other_image},
      {"a FITS image", {ReadAs::image, ReadAs::pages}, is_fits, open_packed_or_plain_fits},
      {"audio", {ReadAs::signal}, is_media, open_media_with_sound},
      {"audio", {ReadAs::signal}, is_audio, open_audio_or_name_it},
      {"a sequence", {ReadAs::sequence}, is_sequence, open_sequence},
  };
  return kDetectors;
}

void refuse_intervals(std::optional<std::string_view> format, std::string_view other_way = "") {
  if (!format) return;
  throw UnknownFormat(
      fmt::format(
          "it is {}, which lists intervals and cannot be read; give the sequence or the signal that they refer to{}",
          *format, other_way),
      *format);
}

std::unique_ptr<Reader> open_by_content(InputFile file, const ReadOptions& options) {
  if (file.peek(1).empty()) throw UnknownFormat("the file is empty; check the step that made it");
  if (!options.hdu.empty() && !is_fits(file)) options.notify("--hdu is ignored, as it is no FITS file");
  // Of an archive, only the start is unpacked until it is known to hold a series.
  std::optional<InputFile> start;
  const auto text = [&]() -> InputFile& {
    return compression_name_of(file).empty() ? file : start ? *start : start.emplace(start_of_text(file));
  };
  const auto refuse_unless_track = [&](std::optional<std::string_view> format, std::string_view other_way) {
    const bool read_as_series = options.as == ReadAs::signal && format == "bedGraph";
    if (format && !read_as_series && (options.as == ReadAs::sequence || !is_track(text(), options)))
      refuse_intervals(format, other_way);
  };
  refuse_unless_track(interval_format_by_name(file.path()), "");
  if ((options.as == ReadAs::content || options.as == ReadAs::signal) && is_workbook(file)) {
    mention_unused_axes("a series", false, options);
    return open_workbook(std::move(file), options);
  }
  for (const Detector& detector : detectors()) {
    if (!detector.knows(file)) continue;
    if (options.as != ReadAs::content && std::ranges::count(detector.fits, options.as) == 0) {
      throw UnknownFormat(fmt::format("it holds {}, which does not fit --as; leave --as out", detector.holds));
    }
    mention_unused_columns(detector.holds, options);
    if (detector.open != open_sequence) mention_unused_region(detector.holds, options);
    if (detector.open != open_npy)
      mention_unused_axes(detector.holds, detector.open == open_tiff || detector.knows == is_fits, options);
    return detector.open(std::move(file), options);
  }
  constexpr std::size_t kForeignHeadBytes = 16 << 10;
  const ForeignFormat* foreign = foreign_format_of(peek_text(file, kForeignHeadBytes));
  if (options.as != ReadAs::signal && options.columns.empty()) {
    if (foreign != nullptr && foreign->mimics_series && options.as != ReadAs::sequence) refuse_foreign(*foreign);
    // A series with a label and two whole numbers in each row looks the same.
    refuse_unless_track(interval_format_by_content(file), ", or --as signal if it is a series");
  }
  if (options.as == ReadAs::sequence) {
    mention_unused_columns("a sequence", options);
    mention_unused_axes("a sequence", false, options);
    return open_sequence(std::move(file), options);
  }
  if (is_series(text(), options)) {
    if (options.as != ReadAs::content && options.as != ReadAs::signal) {
      throw UnknownFormat("it holds a series, which does not fit --as; leave --as out");
    }
    mention_unused_axes("a series", false, options);
    if (!options.series.sheet.empty()) options.notify("--sheet is ignored, as it is no workbook");
    return open_series(start ? unpacked_text(std::move(file), options) : std::move(file), options);
  }
  if (foreign != nullptr) refuse_foreign(*foreign);
  if (const std::string_view compression = compression_name_of(file); !compression.empty()) {
    throw UnknownFormat(
        fmt::format("it is compressed with {}, and only sequences, series and FITS are read so; decompress it first, "
                    "or search any text with --as sequence",
                    compression),
        compression);
  }
  throw UnknownFormat(
      "its content is in no known format; give audio (WAV, FLAC, Ogg, MP3 and more), an image (PNG, JPEG, TIFF and "
      "more), .npy, columns of numbers, FASTA, FASTQ, GenBank or EMBL, or search any text with --as sequence");
}

}  // namespace

const std::vector<Format>& all_formats() {
  static const std::vector<Format> kFormats = {
      audio_format<AudioFormat::wav>({"wav", "wave", "rf64", "bwf"}),
      audio_format<AudioFormat::aiff>({"aiff", "aif", "aifc"}),
      audio_format<AudioFormat::flac>({"flac"}),
      audio_format<AudioFormat::ogg>({"ogg", "oga"}),
      audio_format<AudioFormat::opus>({"opus"}),
      audio_format<AudioFormat::mp3>({"mp3"}),
      audio_format<AudioFormat::caf>({"caf"}),
      audio_format<AudioFormat::w64>({"w64"}),
      audio_format<AudioFormat::au>({"au", "snd"}),
      {.name = "png",
       .extensions = {"png"},
       .holds = {Kind::image, Kind::signal, Kind::spectrum, Kind::spectrogram, Kind::table},
       .compressions = {"none", "deflate", "zip", "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"},
       .depths = {Depth::u8, Depth::u16},
       .plots = true,
       .make_writer = make_picture_writer<make_plotting_png_writer>},
      {.name = "svg",
       .extensions = {"svg"},
       .holds = {Kind::signal, Kind::spectrum, Kind::spectrogram, Kind::table},
       .plots = true,
       .make_writer = make_svg_writer},
      {.name = "jpeg",
       .extensions = {"jpg", "jpeg"},
       .holds = {Kind::image},
       .depths = {Depth::u8},
       .make_writer = make_picture_writer<make_jpeg_writer>},
      {.name = "tiff",
       .extensions = {"tif", "tiff"},
       .holds = {Kind::image},
       .pages = true,
       .needs_seeking = true,
       .compressions = {"none", "deflate", "zip", "lzw", "zstd", "lzma", "packbits", "jpeg", "g4"},
       .depths = {Depth::u8, Depth::u16, Depth::i32, Depth::f32, Depth::f64},
       .make_writer = make_tiff_writer},
      other_image_format<OtherImage::bmp>({"bmp", "dib"}, {Depth::u8}),
      other_image_format<OtherImage::webp>({"webp"}, {Depth::u8}),
      other_image_format<OtherImage::pnm>({"pnm", "pgm", "ppm"}, {Depth::u8, Depth::u16}),
      other_image_format<OtherImage::jp2>({"jp2"}, {Depth::u8, Depth::u16}),
      other_image_format<OtherImage::exr>({"exr"}, {Depth::f32}),
      {.name = "fits",
       .extensions = {"fits", "fit", "fts", "fz"},
       .holds = {Kind::image},
       .pages = true,
       .depths = {Depth::u8, Depth::u16, Depth::i32, Depth::f32, Depth::f64},
       .make_writer = make_fits_writer},
      {.name = "npy",
       .extensions = {"npy"},
       .holds = {Kind::signal, Kind::image, Kind::spectrum, Kind::spectrogram},
       .pages = true,
       .needs_seeking = true,
       .make_writer = make_upright_npy_writer},
      series_format<kTsv>({"tsv", "tab"}),
      series_format<kCsv>({"csv"}),
      series_format<kTxt>({"txt", "dat"}),
      table_format<TableStyle::json>({"json"}),
      table_format<TableStyle::jsonl>({"jsonl", "ndjson"}),
      table_format<TableStyle::bed>({"bed"}),
      table_format<TableStyle::gtf>({"gtf"}),
      {.name = "labels",
       .extensions = {"txt"},
       .holds = {Kind::table},
       .pages = true,
       .make_writer = [](OutputFile& file,
                         const WriteOptions& options) { return make_table_writer("labels", file, options); }},
      series_format<kBedGraph>({"bedgraph", "bg", "bdg"}),
      record_format<kFasta>({"fa", "fasta", "fna", "faa"}),
      record_format<kFastq>({"fq", "fastq"}),
      {.name = "genbank", .extensions = {"gb", "gbk", "gbff"}},
      {.name = "2bit", .extensions = {"2bit"}},
      {.name = "embl", .extensions = {"embl"}},
      {.name = "text", .extensions = {"seq"}},
  };
  return kFormats;
}

const Format* find_format(std::string_view name_or_extension) {
  const std::string word = lower_case(name_or_extension);
  for (const Format& format : all_formats()) {
    if (format.name == word || std::ranges::count(format.extensions, word) != 0) return &format;
  }
  return nullptr;
}

std::unique_ptr<Reader> open_reader(InputFile file, const ReadOptions& options) {
  if (options.salvage == Salvage::wanted) return open_intact_part(open_by_content, std::move(file), options);
  if (options.salvage == Salvage::offered) return open_offering_salvage(open_by_content, std::move(file), options);
  return open_by_content(std::move(file), options);
}

std::vector<std::string> io_library_versions() {
  std::vector<std::string> versions{audio_library_version()};
  for (std::string& version : image_library_versions()) versions.push_back(std::move(version));
  for (std::string& version : compression_library_versions()) versions.push_back(std::move(version));
  return versions;
}

}  // namespace sigmill
