#include "io/series/value_parser.h"

#include <algorithm>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/series/columns/columns.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

/// What loggers and archives write where they have no value.
bool is_sentinel(double value) {
  constexpr double kSentinels[] = {-99.9,  -99.99,  -999,   -999.9, -999.99, -999.25, -9999, -9999.9, -9999.99,
                                   -99999, -999999, -32768, 999.9,  9999,    9999.9,  99999, 999999};
  return std::abs(value) >= 99.9 && std::abs(value) <= 999999 && std::ranges::count(kSentinels, value) > 0;
}

}  // namespace

void ValueParser::take_rows(std::int64_t most) {
  rows_ = cursor_.next(most);
  if (rows_.empty()) fail("it shrank while it was read; wait until it is complete");
  left_ -= std::ssize(rows_);
}

void ValueParser::skip(std::int64_t rows) {
  for (; rows > 0; rows -= std::ssize(rows_)) take_rows(rows);
}

Array ValueParser::next(std::int64_t most) {
  const std::size_t channels = series_.filtered.size();
  take_rows(std::min<std::int64_t>(most, static_cast<std::int64_t>(2 * kChunkBytes / sizeof(double) / channels)));
  Array array(SampleType::f64, rows_.size(), 1, channels);
  const std::span<double> values = array.samples<double>();
  const std::size_t step = divide_up(kSeriesCellsPerTask, series_.width);
  std::vector<std::string> faults(divide_up(rows_.size(), step));
  executor_.for_each(faults.size(), [&](std::size_t part) {
    RawCells cells;
    try {
      for (std::size_t row = part * step; row < std::min(rows_.size(), (part + 1) * step); ++row) {
        parse(rows_[row], cells, &values[row * channels]);
      }
    } catch (const Error& error) {
      faults[part] = error.what();  // The file's first fault is told, whichever thread finds one first.
    }
  });
  for (const std::string& fault : faults) {
    if (!fault.empty()) throw Error(fault);
  }
  if (!mentioned_sentinel_) mention_sentinels(values);
  if (left_ == 0) mention_odd_end(rows_.back());
  return array;
}

/// Such a number is a value like any other where its column comes near it.
void ValueParser::mention_sentinels(std::span<const double> values) {
  const std::size_t channels = series_.filtered.size();
  for (std::size_t channel = 0; channel < channels; ++channel) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (std::size_t at = channel; at < values.size(); at += channels) {
      low = std::min(low, values[at]);
      high = std::max(high, values[at]);
    }
    for (const double extreme : {low, high}) {
      if (!is_sentinel(extreme)) continue;
      std::size_t first = values.size();
      bool is_alone = true;
      for (std::size_t at = channel; at < values.size(); at += channels) {
        if (values[at] == extreme) first = std::min(first, at);
        is_alone = is_alone && (values[at] == extreme || !(values[at] / extreme > 0.5));
      }
      if (!is_alone) continue;
      mentioned_sentinel_ = true;
      return notify_(fmt::format("line {}, {}: {} was read as a value; if it stands for none, give --missing {}",
                                 rows_[first / channels].line, describe_column(series_, series_.filtered[channel]),
                                 extreme, extreme));
    }
  }
}

/// Exports often end in a row of totals or a footer, which would pass for a sample.
void ValueParser::mention_odd_end(const TextRow& row) const {
  RawCells cells;
  split_cells(row.text, series_.dialect.delimiter, cells);
  if (cells.empty()) return;
  if (cells.size() <= series_.filtered.back()) {
    notify_(
        fmt::format("line {}, the last, has only {} of {} cells, and the rest were read as missing; check whether it "
                    "is a footer or cut short",
                    row.line, cells.size(), series_.width));
  }
  const std::string label = lower_case(name_in(cells.front()));
  for (const std::string_view word : {"total", "grand total", "sum", "average"}) {
    if (!label.starts_with(word) || label.size() > word.size() + 2) continue;
    notify_(fmt::format("line {} looks like a row of totals, and was read as data; remove it if that is what it is",
                        row.line));
  }
}

void ValueParser::parse(const TextRow& row, RawCells& cells, double* out) const {
  const SeriesDialect& dialect = series_.dialect;
  split_cells(row.text, dialect.delimiter, cells);
  while (cells.size() > series_.width && bare_cell(cells.back()).empty()) cells.pop_back();
  if (cells.size() > series_.width || (dialect.delimiter == ' ' && !cells.empty() && cells.size() < series_.width)) {
    fail("line {} has {} where the others have {}; correct it, or give --delimiter", row.line,
         counted(cells.size(), "cell"), series_.width);
  }
  for (const std::size_t column : series_.filtered) {
    const std::optional<double> value = column < cells.size() ? series_.value(cells[column], column) : std::nan("");
    if (!value) refuse(row, column, cells[column]);
    *out++ = *value;
  }
}

void ValueParser::refuse(const TextRow& row, std::size_t column, std::string_view cell) const {
  const bool other_mark = value_in(cell, series_.dialect.decimal == '.' ? ',' : '.').has_value();
  fail("line {}, {}: '{}' is not a number; {}", row.line, describe_column(series_, column), shown_cell(cell),
       other_mark
           ? "use one decimal mark throughout, and name it with --decimal"
           : "correct it, name it with --missing if it stands for no value, or pick other columns with --columns");
}

}  // namespace sigmill
