// Writes a filtered series: each row of the input is read again, and only its filtered cells are replaced.
#pragma once

#include "io/series/output/file_order.h"
#include "io/series/series.h"

namespace sigmill {

/// Whether the result's channels are those of the series, or some or a mix of them.
bool fits_columns(const SeriesText& series, const Layout& layout);

/// Whether `format` is written with the series' own delimiter, decimal mark and line ends.
bool keeps_dialect(std::string_view format, const Header& header);

std::unique_ptr<RowSink> make_rejoiner(std::string_view format, const Header& header, OutputFile& file,
                                       const WriteOptions& options);

}  // namespace sigmill
