// Finds the shape of a series' text, and makes the text fit to be read more than once.
#include <algorithm>

#include "io/data/characters.h"
#include "io/data/scratch.h"
#include "io/data/text.h"
#include "io/series/columns/columns.h"
#include "io/series/series_reader.h"
#include "io/series/sniff/sniff.h"
#include "io/series/track_region.h"
#include "io/table/json_rows.h"
#include "io/table/text_input.h"

namespace sigmill {
namespace {

/// Enough for a header and some rows, however long they are.
std::size_t bytes_to_sniff(InputFile& file) {
  constexpr std::size_t kFewestLines = 3;
  const std::string_view start = file.peek(kSeriesSniffBytes);
  if (is_markup_text(start)) return kSeriesSniffBytes;
  const char line_end = start.find('\n') == start.npos && start.find('\r') != start.npos ? '\r' : '\n';
  std::size_t wanted = kSeriesSniffBytes;
  for (std::size_t begin = 0, line = 1; line <= kFewestLines;) {
    const std::string_view text = file.peek(wanted);
    const std::size_t end = std::min(text.find(line_end, begin), text.size());
    if (end - begin > kMaxLineBytes + (text.substr(0, end).ends_with('\r') ? 1 : 0)) {
      fail("line {} passes the limit of {}; check that this is a table", line, describe_bytes(kMaxLineBytes));
    }
    if (text.size() < wanted) break;
    if (end == text.size()) {
      wanted = std::min(4 * wanted, begin + kMaxLineBytes + kSeriesSniffBytes);
    } else {
      begin = end + 1;
      ++line;
    }
  }
  return wanted;
}

std::string ending_of(const InputFile& file) { return lower_case(file.path().extension().string()); }

/// From the same bytes for the detector and the reader, so that they agree. UTF-16 loses its mark.
std::optional<SeriesShape> shape_of(InputFile& file, const ReadOptions& options) {
  const std::size_t wanted = bytes_to_sniff(file);
  const std::string_view start = file.peek(wanted);
  const bool whole = start.size() < wanted;
  const TextEncoding encoding = encoding_of(start);
  if (encoding == TextEncoding::bytes) return sniff_series(start, whole, ending_of(file), options);
  std::string text;
  char32_t high = 0;
  append_utf16(text, start, encoding, high);
  std::string_view rest = text;
  while (rest.starts_with(kUtf8Mark)) rest.remove_prefix(kUtf8Mark.size());
  return sniff_series(rest, whole, ending_of(file), options);
}

InputFile spool_as_utf8(InputFile file) {
  Scratch spool;
  std::filesystem::path path = file.path();
  TextInput input(std::move(file));
  do {
    spool.append(input.rest());
    input.consume(input.rest().size());
  } while (input.extend());
  return std::move(spool).as_input(std::move(path));
}

/// By the name if that tells, so that a file in a folder keeps its extension.
std::string series_format(const SeriesText& series) {
  const std::string ending = ending_of(series.file);
  if (ending == ".csv" || ending == ".tsv" || ending == ".txt") return ending.substr(1);
  if (series.track && series.track->end && series.width == 4 && series.dialect.delimiter != ',') return "bedgraph";
  if (ending == ".dat" || series.dialect.delimiter == ' ') return "txt";
  return series.dialect.delimiter == '\t' ? "tsv" : "csv";
}

}  // namespace

bool is_series(InputFile& file, const ReadOptions& options) { return is_text(file) && shape_of(file, options); }

bool is_track(InputFile& file, const ReadOptions& options) {
  const std::optional<SeriesShape> shape = is_text(file) ? shape_of(file, options) : std::nullopt;
  return shape && shape->track;
}

std::unique_ptr<Reader> open_series(InputFile file, const ReadOptions& options) {
  std::optional<SeriesShape> shape = shape_of(file, options);
  if (!shape) fail("it holds no columns of numbers; check --delimiter");
  if (!shape->doubt.empty()) throw Error(shape->doubt);
  const TextEncoding encoding = encoding_of(file.peek(2));
  if (encoding != TextEncoding::bytes) file = spool_as_utf8(std::move(file));
  file.make_seekable();
  auto series = std::make_shared<SeriesText>(std::move(file));
  series->from_workbook = options.series.from_workbook;
  series->encoding = encoding;
  series->dialect = shape->dialect;
  series->head.resize(shape->head_bytes);
  series->file.read_at(0, std::as_writable_bytes(std::span(series->head)));
  series->first_line = shape->first_line;
  series->names = std::move(shape->names);
  series->width = shape->width;
  series->hash_row_values = std::move(shape->hash_row_values);
  series->missing = MissingSpellings(options.series.missing);
  series->track = shape->track;
  series->own_axis = options.rate ? Axis{.steps = *options.rate, .unit = "s"} : shape->axis;
  choose_columns(*series, options);
  limit_to_region(*series, options);
  std::string format = series_format(*series);
  return make_series_reader(std::move(series), std::move(format), options);
}

}  // namespace sigmill
