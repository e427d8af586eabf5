#include "pipeline/job/inputs/matrix_file.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "io/data/lines.h"
#include "io/data/text.h"
#include "io/formats/formats.h"
#include "io/other_images/other_images.h"
#include "io/series/series.h"
#include "pipeline/job/inputs/matrix_text.h"
#include "pipeline/options/lists.h"
#include "pipeline/options/parse.h"

namespace sigmill {
namespace {

struct MatrixLimits {
  std::size_t values;
  std::uint64_t memory_bytes;
  bool gaps = false;    // Whether a value may be NaN.
  bool holes = false;   // Whether transparent pixels become NaN.
  bool planes = false;  // Whether it may have several.

  void check(double count, std::size_t channels) const {
    if (count > double(values)) fail("it has more than the limit of {} values; give a smaller one", values);
    // A value is held as read, as a tap, and once more while a vector grows.
    const double bytes = count * double(channels) * 3 * sizeof(double);
    if (bytes <= double(memory_bytes)) return;
    fail("it needs at least {} of memory, and the limit is {}; raise --max-memory", describe_bytes(bytes),
         describe_bytes(double(memory_bytes)));
  }
};

void expect_finite(const Matrix& matrix, const MatrixLimits& limits) {
  const auto bad = std::ranges::find_if(
      matrix.values, [&](double value) { return std::isinf(value) || (std::isnan(value) && !limits.gaps); });
  if (bad != matrix.values.end()) {
    fail("value {} is {}; replace it by a finite number", bad - matrix.values.begin() + 1, *bad);
  }
}

/// Makes NaN of the pixels that are less than half as opaque as the most opaque. A silhouette of one colour is left
/// whole, since it would have no pattern without what surrounds it.
void hide_transparent_pixels(Matrix& matrix, std::size_t alpha) {
  std::vector<double>& values = matrix.values;
  const std::size_t channels = matrix.channels;
  std::size_t opaque = 0;
  for (std::size_t at = 0; at < values.size(); at += channels) {
    if (values[at + alpha] > values[opaque + alpha]) opaque = at;
  }
  const double least = values[opaque + alpha] / 2;
  const auto is_shown = [&](std::size_t at) { return values[at - at % channels + alpha] >= least; };
  bool varies = false;
  for (std::size_t at = 0; at < values.size(); ++at) {
    varies |= at % channels != alpha && is_shown(at) && values[at] != values[opaque + at % channels];
  }
  for (std::size_t at = 0; varies && at < values.size(); at += channels) {
    if (!is_shown(at)) std::fill_n(&values[at], channels, NAN);
  }
}

/// Keeps only the channels that tell something about a picture.
void drop_idle_channels(Matrix& matrix, std::optional<std::size_t> alpha) {
  std::vector<double> colour;
  for (std::size_t i = 0; i < matrix.values.size(); ++i) {
    if (i % matrix.channels != alpha) colour.push_back(matrix.values[i]);
  }
  const std::size_t channels = matrix.channels - (alpha ? 1 : 0);
  bool grey = true;
  for (std::size_t i = 0; i < colour.size(); ++i) {
    const double first = colour[i - i % channels];
    grey = grey && (colour[i] == first || (std::isnan(colour[i]) && std::isnan(first)));
  }
  matrix.channels = grey ? 1 : channels;
  matrix.values.clear();
  for (std::size_t i = 0; i < colour.size(); i += grey ? channels : 1) matrix.values.push_back(colour[i]);
}

void append_page(Reader& reader, Matrix& matrix, const MatrixLimits& limits) {
  while (const std::optional<Chunk> chunk = reader.read()) {
    const auto& array = std::get<Array>(*chunk);
    visit_real(array.type(), [&]<class T>() {
      const std::span<const T> samples = array.samples<T>();
      matrix.values.insert(matrix.values.end(), samples.begin(), samples.end());
    });
    limits.check(double(matrix.height() * matrix.width), matrix.channels);
  }
}

void expect_one_row_of_pages(const Header& header, const MatrixLimits& limits) {
  const PageAxes& axes = header.layout.page_axes;
  if (header.pages > 1 && !limits.planes) fail("it has {} pages; give a file with one", header.pages);
  const auto is_other = [&](const PageAxis& axis) {
    return axis.size > 1 && (axis.name == AxisName::c || axis.size != header.pages);
  };
  if (std::ranges::any_of(axes, is_other))
    fail("its pages are {}; pick one volume with the select stage", describe(axes));
}

Matrix decode_matrix(Reader& reader, const MatrixLimits& limits) {
  const std::optional<Header> header = reader.next_item();
  if (!header) return {};
  const Layout& layout = header->layout;
  if (!is_array(layout.kind)) fail("it holds a {}; give a sound, a picture or numbers", name_of(layout.kind));
  expect_one_row_of_pages(*header, limits);
  limits.check(double(layout.length.value_or(0)) * double(layout.width) * double(header->pages), layout.channels);

  Matrix matrix{.width = layout.width, .channels = layout.channels};
  matrix.depth = layout.depth;
  matrix.audio = layout.audio;
  if (layout.axis.unit == "s") matrix.rate = layout.axis.rate();
  matrix.values.reserve(layout.length.value_or(0) * layout.row_samples());
  append_page(reader, matrix, limits);
  for (std::int64_t page = 1; page < header->pages; ++page) {
    const std::optional<Header> next = reader.next_item();
    if (!next) fail("page {} is missing", page + 1);
    expect_same_shape(fmt::format("page {}", page + 1), next->layout, layout);
    append_page(reader, matrix, limits);
  }
  matrix.planes = header->pages;
  expect_finite(matrix, limits);
  if (limits.planes && header->npy_axes == "yxc") {
    Matrix deep{.values = matrix.values, .width = matrix.channels, .depth = matrix.depth};
    deep.planes = matrix.height();
    matrix.as_planes = std::make_shared<const Matrix>(std::move(deep));
  }
  if (limits.holes && layout.alpha && !matrix.values.empty()) hide_transparent_pixels(matrix, *layout.alpha);
  if (layout.kind == Kind::image) drop_idle_channels(matrix, layout.alpha);
  return matrix;
}

/// Whether these first bytes are those of a .npy with three axes, of which the last is too long to be channels.
bool is_npy_volume(std::string_view start) {
  const std::size_t key = start.starts_with("\x93NUMPY") ? start.find("shape") : start.npos;
  const std::size_t open = start.find('(', key);
  const std::size_t close = start.find(')', open);
  if (close == start.npos) return false;
  const std::string_view shape = start.substr(open, close - open);
  if (std::ranges::count(shape, ',') != 2) return false;
  const std::string_view last = without_outer_blanks(shape.substr(shape.rfind(',') + 1));
  return last.size() > 1 || last > "4";
}

Matrix decode_matrix(InputFile file, const MatrixLimits& limits) {
  ReadOptions options{.max_bytes = limits.memory_bytes};
  if (limits.planes && is_npy_volume(file.peek(1024))) options.as = ReadAs::pages;
  return decode_matrix(*open_reader(std::move(file), options), limits);
}

/// Null unless the file is a series under a header. A pipe never is, because it could not be read again after the look.
std::shared_ptr<const SeriesText> series_with_header(const std::string& path) try {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return nullptr;
  InputFile file(path);
  if (is_other_image(file) || !is_series(file, {})) return nullptr;
  const std::optional<Header> header = open_reader(std::move(file), {})->next_item();
  return header && header->series && !header->series->names.empty() ? header->series : nullptr;
} catch (const Error&) {
  return nullptr;  // It may still be a picture as text, with more columns than a series may have.
}

/// The columns that a stage would filter, side by side as in any text.
Matrix decode_series(const std::string& path, const MatrixLimits& limits) {
  Matrix matrix = decode_matrix(InputFile(path), limits);
  std::swap(matrix.width, matrix.channels);
  return matrix;
}

Matrix read_matrix_file(const std::string& path, const MatrixLimits& limits) {
  InputFile file(path);
  // Every binary format but PNM and FITS has a control character among its first bytes.
  const auto is_control = [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < ' '); };
  if (std::ranges::any_of(file.peek(1024), is_control) || is_other_image(file) || file.peek(9) == "SIMPLE  =")
    return decode_matrix(std::move(file), limits);
  Matrix matrix;
  bool headed = false;
  for_each_line([&](std::span<char> piece) { return file.read(std::as_writable_bytes(piece)); },
                [](std::string_view line, std::size_t number) {
                  if (line.size() <= kMaxLineBytes) return;
                  fail("line {} passes the limit of {}; save the numbers as .npy", number,
                       describe_bytes(kMaxLineBytes));
                },
                [&](std::string_view line, std::size_t number) {
                  headed |= add_matrix_row(matrix, line, number);
                  limits.check(double(matrix.values.size()), 1);
                });
  const auto series = headed && matrix.width > 1 ? series_with_header(path) : nullptr;
  const bool has_axis_column = series && series->filtered.size() < matrix.width;
  if (has_axis_column) return decode_series(path, limits);
  expect_finite(matrix, limits);
  return matrix;
}

Matrix checked_matrix(Matrix matrix, const MatrixLimits& limits) {
  if (matrix.values.empty()) fail("it holds no numbers; give at least one");
  limits.check(double(matrix.height() * matrix.width), matrix.channels);
  return matrix;
}

}  // namespace

Matrix read_matrix(const std::string& text_or_path, std::size_t limit, MatrixUse use, std::uint64_t memory_bytes) {
  const MatrixLimits limits{limit, memory_bytes, use == MatrixUse::frame, use == MatrixUse::excerpt,
                            use == MatrixUse::kernel};
  if (is_matrix_literal(text_or_path)) {
    Matrix matrix = parse_literal_matrix(text_or_path);
    expect_finite(matrix, limits);
    return checked_matrix(std::move(matrix), limits);
  }
  const bool series = use != MatrixUse::weights && use != MatrixUse::kernel && series_with_header(text_or_path);
  return checked_matrix(series ? decode_series(text_or_path, limits) : read_matrix_file(text_or_path, limits), limits);
}

Matrix read_matrix(Reader& array, std::size_t limit, MatrixUse use, std::uint64_t memory_bytes) {
  const MatrixLimits limits{limit, memory_bytes, use == MatrixUse::frame, false, use == MatrixUse::kernel};
  return checked_matrix(decode_matrix(array, limits), limits);
}

}  // namespace sigmill
