// The `resample` stage: new rows at other times.
#include "pipeline/stages/series/resample_every.h"

namespace sigmill {

Stage resample_stage() {
  return {
      .name = "resample",
      .summary = "Put a series on an even grid of time",
      .details =
          "Gives a row for each bin of time, labelled by its start, as pandas' resample does. Bins count from the "
          "midnight before the first row, weeks from a Monday, months from their first day, and times without dates "
          "from 0. Missing values count in no bin, and an empty bin is missing, or 0 for a sum. The median of an even "
          "count lies between the two middles. linear gives the value at each bin's start, on the line between the "
          "values around it. The result has the group, the time and the filtered columns, from the earliest time.",
      .example = "resample --every 1h --using max logger.csv -o hourly.csv",
      .takes = {Kind::signal},
      .along = {AxisName::t},
      .options = {{.name = "every",
                   .type = OptionType::extent,
                   .help = "The length of a bin: 15min, 1h, 1d, 1w, 1mo or 1y",
                   .required = true},
                  {.name = "using",
                   .type = OptionType::choice,
                   .help = "What a bin's values come to",
                   .default_value = "mean",
                   .choices = {"mean", "median", "min", "max", "sum", "last", "linear"}}},
      .configure = configure_resample_every};
}

}  // namespace sigmill
