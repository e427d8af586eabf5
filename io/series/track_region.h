// --region on a track: the rows of one stretch of one record, read as if they were the whole file.
#pragma once

#include "io/series/series.h"

namespace sigmill {

/// Puts a copy of those rows in the place of the series' text. An interval that crosses an end of the region is cut
/// there, and each row keeps the number of its line. Throws Error if there is none. Any other series gets a notice.
void limit_to_region(SeriesText& series, const ReadOptions& options);

}  // namespace sigmill
