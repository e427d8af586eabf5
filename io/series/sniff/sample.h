// The first lines of a text, from which its shape is told.
#pragma once

#include <algorithm>

#include "io/data/characters.h"
#include "io/data/stream.h"
#include "io/series/rows.h"
#include "io/series/values.h"

namespace sigmill::sniff {

struct SampleLine {
  std::string_view text;
  std::size_t offset = 0;
  std::uint64_t number = 0;
  std::string_view comment;  // The one just above it, without its #.
  RawCells cells;
};

using Sample = std::vector<SampleLine>;

enum class Meaning { missing, number, moment, word };

Meaning meaning_of(std::string_view cell);

inline bool is_number_cell(std::string_view cell) { return meaning_of(cell) == Meaning::number; }
inline bool is_word_cell(std::string_view cell) { return meaning_of(cell) == Meaning::word; }
inline bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

/// Spreadsheets break the lines within a cell with LF, whatever ends their rows.
std::string newline_of(std::string_view text);

/// Excel's `sep=` line sets `delimiter` if it is 0. Comments go to `hashed`, since some may be rows.
Sample sample_lines(std::string_view text, bool whole, char line_end, char& delimiter, Sample& hashed);

/// Splits a line as the options would have it read: without what --missing names, and with --columns without units.
class SampleSplitter {
 public:
  explicit SampleSplitter(const ReadOptions& options)
      : missing_(options.series.missing), drops_units_(!options.columns.empty()) {}

  void operator()(const SampleLine& line, char delimiter, RawCells& cells) const;

 private:
  MissingSpellings missing_;
  bool drops_units_;
};

}  // namespace sigmill::sniff
