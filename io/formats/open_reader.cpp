// Picks a file's reader by its content, and tells of the options that do not apply to it.
#include <algorithm>

#include "io/audio/audio.h"
#include "io/audio/media/media.h"
#include "io/data/text.h"
#include "io/fits/fits.h"
#include "io/formats/foreign.h"
#include "io/formats/formats.h"
#include "io/formats/packed_series.h"
#include "io/formats/salvage.h"
#include "io/image/image.h"
#include "io/npy/npy.h"
#include "io/other_images/other_images.h"
#include "io/sequence/sequence.h"
#include "io/sequence/source.h"
#include "io/series/series.h"
#include "io/workbook/workbook.h"

namespace sigmill {
namespace {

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

std::unique_ptr<Reader> open_reader(InputFile file, const ReadOptions& options) {
  if (options.salvage == Salvage::wanted) return open_intact_part(open_by_content, std::move(file), options);
  if (options.salvage == Salvage::offered) return open_offering_salvage(open_by_content, std::move(file), options);
  return open_by_content(std::move(file), options);
}

std::string stored_format(const Header& header) {
  return header.series && header.series->from_workbook ? "xlsx" : header.format;
}

}  // namespace sigmill
