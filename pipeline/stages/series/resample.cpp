// The `resample` stage: new rows at other times.
#include "pipeline/stages/series/resample_every.h"
#include "pipeline/stages/sound/resample_to.h"

namespace sigmill {
namespace {

Binder configure_resample(const Settings& settings) {
  if (settings.has("to") == settings.has("every"))
    throw Error("give either --to, a sample rate such as 16k, or --every, the length of a bin such as 1h");
  return settings.has("to") ? configure_resample_to(settings) : configure_resample_every(settings);
}

}  // namespace

Stage resample_stage() {
  return {
      .name = "resample",
      .summary = "Change the sample rate, or put a series on an even grid of time",
      .details =
          "--to takes any ratio up to 10,000, with linear phase and no delay, and gives round(n x to / from) frames. "
          "It is flat within 0.01 dB to 91% of the lower Nyquist frequency, and 120 dB down from that frequency up. "
          "Silence lies past the ends of a sound, and a series repeats its end values. A NaN spreads over 80 samples "
          "of the lower rate to each side. The same rate changes no bit. --every "
          "gives a row for each bin of time, labelled by its start, as pandas' resample does. Bins count from the "
          "midnight before the first row, weeks from a Monday, months from their first day, and times without dates "
          "from 0. Missing values count in no bin, and an empty bin is missing, or 0 for a sum. The median of an even "
          "count lies between the two middles. linear gives the value at each bin's start, on the line between the "
          "values around it. The result has the group, the time and the filtered columns, from the earliest time.",
      .example = "resample --to 16k take.wav -o take-16k.wav",
      .takes = {Kind::signal},
      .along = {AxisName::t},
      .options = {{.name = "to", .type = OptionType::frequencies, .help = "The new sample rate: 16000, 16k or 44.1kHz"},
                  {.name = "every",
                   .type = OptionType::extent,
                   .help = "The length of a bin: 15min, 1h, 1d, 1w, 1mo or 1y"},
                  {.name = "using",
                   .type = OptionType::choice,
                   .help = "What a bin's values come to",
                   .default_value = "mean",
                   .choices = {"mean", "median", "min", "max", "sum", "last", "linear"}}},
      .configure = configure_resample};
}

}  // namespace sigmill
