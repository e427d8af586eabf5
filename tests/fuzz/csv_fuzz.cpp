// Columns of text: the series reader and writer, the table reader, and kernel matrices.
#include <cmath>

#include "harness.h"
#include "io/other_images/other_images.h"
#include "io/series/series.h"
#include "io/table/table_reader.h"
#include "pipeline/job/inputs/matrix_file.h"
#include "pipeline/options/options.h"
#include "pipeline/options/parse.h"

namespace sigmill::fuzz {
namespace {

void fuzz_series(Choices choices, std::string_view bytes) {
  const bool piped = choices.below(4) == 1;
  const std::string_view format = choices.one_of({"csv", "tsv", "txt"});
  ReadOptions options{.delimiter = choices.one_of({"", "", "comma", "semicolon", "tab", "space", "none", "|"}),
                      .decimal = choices.one_of({"", "point", "comma"}),
                      .header = choices.one_of({"", "yes", "no"}),
                      .max_bytes = kMemoryBytes};
  options.columns = choices.one_of<std::vector<std::string>>({{}, {"2"}, {"b", "1"}});
  options.series = choices.one_of<SeriesOptions>(
      {{}, {.group = "2", .missing = {"-9999,-"}}, {.time_column = "1", .time_unit = "ms", .date_order = "mdy"}});
  const auto open = [&](InputFile file) {
    return is_series(file, options) ? open_series(std::move(file), options) : nullptr;
  };
  if (piped) return read_through(bytes, true, open);
  OutputFile output = MemoryFile().output();
  if (const auto reader = open(MemoryFile(bytes).input())) drain(*reader, make_series_writer(format, output, {}).get());
}

void fuzz_matrix(Choices choices, std::string_view bytes) {
  constexpr std::size_t kMostValues = 1 << 16;
  const MemoryFile file(bytes);
  if (InputFile input = file.input(); is_other_image(input)) return;  // OpenCV parses those.
  const bool typed = choices.flag() && is_matrix_literal(bytes);      // Any other word would be opened as a path.
  const auto use = choices.one_of({MatrixUse::weights, MatrixUse::excerpt});
  const Matrix matrix = read_matrix(typed ? std::string(bytes) : file.path(), kMostValues, use, kMemoryBytes);
  expect(matrix.height() > 0 && matrix.values.size() == matrix.height() * matrix.width * matrix.channels,
         "a matrix has whole rows");
  for (const double value : matrix.values) expect(std::isfinite(value), "a matrix is finite");
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  switch (choices.below(4)) {
    case 0: return fuzz_series(choices, bytes);
    case 1: return read_through(bytes, choices.below(4) == 1, open_table);
    case 2: return fuzz_matrix(choices, bytes);
    default:
      if (choices.below(16) != 0) return fuzz_series(choices, bytes);
      if (choices.flag()) return read_through(stretched(bytes), false, open_table);
      return fuzz_series(choices, stretched(bytes));
  }
}

}  // namespace sigmill::fuzz
