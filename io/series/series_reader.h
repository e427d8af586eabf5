// The reader of a series whose columns have been chosen.
#pragma once

#include "io/series/series.h"

namespace sigmill {

std::unique_ptr<Reader> make_series_reader(std::shared_ptr<SeriesText> series, std::string format,
                                           const ReadOptions& options);

}  // namespace sigmill
