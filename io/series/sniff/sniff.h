// Finds a series' dialect and header in its first lines.
#pragma once

#include <optional>

#include "io/series/series.h"

namespace sigmill {

inline constexpr std::size_t kSeriesSniffBytes = std::size_t{256} << 10;

struct SeriesShape {
  SeriesDialect dialect;
  std::size_t head_bytes = 0;
  std::uint64_t first_line = 1;
  std::size_t width = 1;
  std::vector<std::string> names;
  std::vector<std::size_t> hash_row_values;  ///< As in SeriesText.
  std::optional<TrackColumns> track;
  std::optional<Axis> axis;  ///< From an oscilloscope's header.
  std::string doubt;         ///< If the text can be read in two ways: why, and the option that settles it.
};

/// JSON or XML, unlike a header such as <DATE>,<CLOSE>, below which no line starts with a tag.
bool is_markup_text(std::string_view text);

/// Nothing unless the text is columns of numbers. `whole` says that the file ends with it; `ending` is that
/// of its name, as ".csv".
std::optional<SeriesShape> sniff_series(std::string_view text, bool whole, std::string_view ending,
                                        const ReadOptions& options);

}  // namespace sigmill
