// The Folds of `resample --every`. They hold what the rows have given, and defer the making of the bins, so that a long
// gap in the times takes no memory.
#pragma once

#include "filters/spans/bins.h"
#include "pipeline/graph/plan.h"
#include "pipeline/stages/series/time_bins.h"

namespace sigmill {

/// Those of the input's rows, from 0. Rows that are not `sorted` are put in order by way of the temporary folder.
struct BinTimes {
  ReadPlaces read;
  bool sorted = true;
};

MakeFold bin_fold(BinUsing how, const TimeBins& bins, BinTimes times, std::size_t channels);

}  // namespace sigmill
