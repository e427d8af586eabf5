#include "pipeline/stages/matrix.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <string_view>

#include "io/data/text.h"
#include "io/formats/formats.h"
#include "io/other_images/other_images.h"
#include "io/series/series.h"
#include "pipeline/stages/lines.h"
#include "pipeline/stages/options.h"

namespace sigmill {
namespace {

std::string_view strip_cell(std::string_view text) {
  constexpr std::string_view kPadding = " \t\"";
  text.remove_prefix(std::min(text.find_first_not_of(kPadding), text.size()));
  return text.substr(0, text.find_last_not_of(kPadding) + 1);
}

/// Takes the text up to the first of `separators` off the front of `rest`.
std::string_view take_until(std::string_view& rest, std::string_view separators) {
  const std::string_view piece = rest.substr(0, rest.find_first_of(separators));
  const std::size_t separator = rest.substr(piece.size()).starts_with("\r\n") ? 2 : 1;
  rest.remove_prefix(std::min(piece.size() + separator, rest.size()));
  return piece;
}

std::optional<double> parse_cell(std::string_view cell) {
  if (cell.starts_with('+')) cell.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  if (error != std::errc() || end != cell.data() + cell.size()) return std::nullopt;
  return value;
}

/// Whether the text starts with a spreadsheet's error value, which is no comment: dropping it would shift the taps.
bool is_error_value(std::string_view text) {
  constexpr std::string_view kErrors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::ranges::any_of(kErrors, [&](std::string_view error) { return text.starts_with(error); });
}

/// A line has one kind of separator, so that decimal commas between semicolons or tabs are refused and not misread.
std::vector<std::string_view> cells_of(std::string_view line) {
  const std::size_t comment = std::min(line.find('#'), line.size());
  line = strip_cell(is_error_value(line.substr(comment)) ? line : line.substr(0, comment));
  line = line.substr(0, line.find_last_not_of(",; \t") + 1);
  const auto has = [&](char separator) { return line.find(separator) != std::string_view::npos; };
  const std::string_view separators = has(';') ? ";" : has(',') ? "," : " \t";
  std::vector<std::string_view> cells;
  for (; !line.empty(); line = strip_cell(line)) cells.push_back(strip_cell(take_until(line, separators)));
  return cells;
}

/// A column's name, as against a number that is missing or oddly spelt, which must not be skipped.
bool is_name(std::string_view cell) {
  constexpr std::string_view kMissing[] = {"NA", "na", "N/A", "n/a", "null", "NULL", "None"};
  constexpr std::string_view kFullWidth = "\xEF\xBC";
  if (std::ranges::count(kMissing, cell) > 0 || is_error_value(cell)) return false;
  if (parse_cell(cell) || cell.starts_with(kFullWidth)) return false;
  const auto digit = std::ranges::find_if(cell, [](unsigned char symbol) { return std::isdigit(symbol); });
  return digit == cell.end() ||
         std::any_of(cell.begin(), digit, [](unsigned char symbol) { return std::isalpha(symbol); });
}

/// Whether a line such as 0,25 is more likely one number than two.
bool has_decimal_comma(std::string_view line) {
  line = strip_cell(line);
  if (line.starts_with('-')) line.remove_prefix(1);
  return line.starts_with("0,") && line.size() > 3 && line.find_first_not_of("0123456789", 2) == std::string_view::npos;
}

void add_matrix_row(Matrix& matrix, std::string_view row, std::size_t line) {
  const std::string_view place = matrix.literal ? "row" : "line";
  if (!matrix.literal && has_decimal_comma(row)) {
    fail("line {}: '{}' may be one number or two; write a decimal point, or put a space after the comma", line,
         row.substr(0, 40));
  }
  const std::vector<std::string_view> cells = cells_of(row);
  const bool heading = !matrix.literal && matrix.values.empty() && std::ranges::all_of(cells, is_name);
  if (cells.empty() || heading) return;
  if (matrix.values.empty()) matrix.width = cells.size();
  for (const std::string_view cell : cells) {
    const std::optional<double> value = parse_cell(cell);
    if (!value) {
      fail("{} {}: '{}' is not a number; write numbers like -0.25, between commas or spaces", place, line,
           cell.substr(0, 40));
    }
    matrix.values.push_back(*value);
  }
  if (cells.size() != matrix.width) {
    fail("{} {} has {} and the first has {}; make the rows equally long", place, line, counted(cells.size(), "number"),
         matrix.width);
  }
}

Matrix parse_literal_matrix(std::string_view text) {
  Matrix matrix{.literal = true};
  for (std::size_t row = 1; !text.empty(); ++row) add_matrix_row(matrix, take_until(text, ";"), row);
  return matrix;
}

struct MatrixLimits {
  std::size_t values;
  std::uint64_t memory_bytes;

  void check(double count, std::size_t channels) const {
    if (count > double(values)) fail("it has more than the limit of {} values; give a smaller one", values);
    // A value is held as read, as a tap, and once more while a vector grows.
    const double bytes = count * double(channels) * 3 * sizeof(double);
    if (bytes <= double(memory_bytes)) return;
    fail("it needs at least {} of memory, and the limit is {}; raise --max-memory", describe_bytes(bytes),
         describe_bytes(double(memory_bytes)));
  }
};

/// Keeps only the channels that tell something about a picture.
void drop_idle_channels(Matrix& matrix, std::optional<std::size_t> alpha) {
  std::vector<double> colour;
  for (std::size_t i = 0; i < matrix.values.size(); ++i) {
    if (i % matrix.channels != alpha) colour.push_back(matrix.values[i]);
  }
  const std::size_t channels = matrix.channels - (alpha ? 1 : 0);
  bool grey = true;
  for (std::size_t i = 0; i < colour.size(); ++i) grey = grey && colour[i] == colour[i - i % channels];
  matrix.channels = grey ? 1 : channels;
  matrix.values.clear();
  for (std::size_t i = 0; i < colour.size(); i += grey ? channels : 1) matrix.values.push_back(colour[i]);
}

Matrix decode_matrix(InputFile file, const MatrixLimits& limits) {
  const std::unique_ptr<Reader> reader = open_reader(std::move(file), {.max_bytes = limits.memory_bytes});
  const std::optional<Header> header = reader->next_item();
  if (!header) return {};
  const Layout& layout = header->layout;
  if (!is_array(layout.kind)) fail("it holds a {}; give a sound, a picture or numbers", name_of(layout.kind));
  if (header->pages > 1) fail("it has {} pages; give a file with one", header->pages);
  limits.check(double(layout.length.value_or(0)) * double(layout.width), layout.channels);

  Matrix matrix{.width = layout.width, .channels = layout.channels};
  matrix.depth = layout.depth;
  if (layout.axis.unit == "s") matrix.rate = layout.axis.rate();
  while (const std::optional<Chunk> chunk = reader->read()) {
    const auto& array = std::get<Array>(*chunk);
    visit_real(array.type(), [&]<class T>() {
      const std::span<const T> samples = array.samples<T>();
      matrix.values.insert(matrix.values.end(), samples.begin(), samples.end());
    });
    limits.check(double(matrix.height() * matrix.width), matrix.channels);
  }
  if (layout.kind == Kind::image) drop_idle_channels(matrix, layout.alpha);
  return matrix;
}

Matrix read_matrix_file(const std::string& path, const MatrixLimits& limits) {
  InputFile file(path);
  // Every binary format but PNM has a control character among its first bytes.
  const auto is_control = [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < ' '); };
  if (std::ranges::any_of(file.peek(1024), is_control) || is_other_image(file))
    return decode_matrix(std::move(file), limits);
  Matrix matrix;
  for_each_line([&](std::span<char> piece) { return file.read(std::as_writable_bytes(piece)); },
                [](std::string_view line, std::size_t number) {
                  if (line.size() <= kMaxLineBytes) return;
                  fail("line {} passes the limit of {}; save the numbers as .npy", number,
                       describe_bytes(kMaxLineBytes));
                },
                [&](std::string_view line, std::size_t number) {
                  add_matrix_row(matrix, line, number);
                  limits.check(double(matrix.values.size()), 1);
                });
  return matrix;
}

/// A pipe never is, because it could not be read again after the look.
bool is_series_with_header(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return false;
  InputFile file(path);
  if (is_other_image(file) || !is_series(file, {})) return false;
  const std::optional<Header> header = open_reader(std::move(file), {})->next_item();
  return header && header->series && !header->series->names.empty();
}

Matrix checked_matrix(Matrix matrix, const MatrixLimits& limits) {
  if (matrix.values.empty()) fail("it holds no numbers; give at least one");
  limits.check(double(matrix.height() * matrix.width), matrix.channels);
  const auto bad = std::ranges::find_if(matrix.values, [](double value) { return !std::isfinite(value); });
  if (bad != matrix.values.end()) {
    fail("value {} is {}; replace it by a finite number", bad - matrix.values.begin() + 1, *bad);
  }
  return matrix;
}

}  // namespace

Matrix read_matrix(const std::string& text_or_path, std::size_t limit, std::uint64_t memory_bytes) {
  const MatrixLimits limits{limit, memory_bytes};
  return checked_matrix(
      is_matrix_literal(text_or_path) ? parse_literal_matrix(text_or_path) : read_matrix_file(text_or_path, limits),
      limits);
}

Matrix read_excerpt(const std::string& text_or_path, std::size_t limit, std::uint64_t memory_bytes) {
  if (is_matrix_literal(text_or_path) || !is_series_with_header(text_or_path)) {
    return read_matrix(text_or_path, limit, memory_bytes);
  }
  const MatrixLimits limits{limit, memory_bytes};
  return checked_matrix(decode_matrix(InputFile(text_or_path), limits), limits);
}

}  // namespace sigmill
