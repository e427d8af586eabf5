#include "io/formats/formats.h"

#include <algorithm>

#include "io/audio/audio.h"
#include "io/data/characters.h"
#include "io/fits/fits.h"
#include "io/image/image.h"
#include "io/image/upright.h"
#include "io/npy/npy.h"
#include "io/other_images/other_images.h"
#include "io/plot/plot.h"
#include "io/sequence/compressions.h"
#include "io/sequence/record_writer.h"
#include "io/series/series.h"
#include "io/table/table.h"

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

std::vector<std::string> io_library_versions() {
  std::vector<std::string> versions{audio_library_version()};
  for (std::string& version : image_library_versions()) versions.push_back(std::move(version));
  for (std::string& version : compression_library_versions()) versions.push_back(std::move(version));
  return versions;
}

}  // namespace sigmill
